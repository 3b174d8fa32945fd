// Lays out the cards of a result.

import type { Job, Result, Solution } from "../../api/messages";
import { type Child, h, patch } from "../../base/dom";
import type { PageContext } from "../../base/page-context";
import { answerOf } from "../../model/answer";
import { gridKind, hasGrid } from "../../model/grid";
import { certificateCard, fitCard } from "./certificate";
import { coefficientsCard } from "./coefficients";
import { downloadsCard } from "./downloads";
import { gridCard } from "./grid";
import { outputsCard } from "./outputs";
import { pickedIn, shownOf } from "./picking";
import { predictCard } from "./predict";
import { scoresCard } from "./scores";
import { stabilityCard, tuningCard } from "./selection";

export function sideBySide(main: Child[], side: Child[]): HTMLElement {
  return h("div", "columns", h("div", "stack", ...main), h("div", "stack", ...side));
}

function withModel(job: Job, result: Result, answer: Solution, page: PageContext): Child[] {
  const picked = pickedIn(job, result, page);
  const shown = shownOf(job, result, answer, picked, page.signal);
  const [quality, certificate] = [h("div", "stack"), h("div")];
  shown.watch((now) => {
    patch(quality, scoresCard(result, now), fitCard(result, now.solution));
    patch(certificate, certificateCard(now.solution));
  });
  const coefficients = coefficientsCard(job, result, picked, shown);
  const uses = [predictCard(job, result, shown, page), downloadsCard(job, shown)];
  const tables = [tuningCard(result, gridKind(job)), outputsCard(result, shown)];
  if (!hasGrid(job.spec))
    return [sideBySide([coefficients, ...tables, ...uses], [quality, certificate])];
  return [
    sideBySide([coefficients], [gridCard(job, result, picked, page)]),
    ...tables,
    sideBySide([...uses, certificate], [quality]),
  ];
}

export function findings(job: Job, result: Result, page: PageContext): Child[] {
  if (result.solutions.length === 0) return [];
  const answer = answerOf(result);
  if (answer) return withModel(job, result, answer, page);
  return [
    result.stability && stabilityCard(result.stability),
    tuningCard(result, gridKind(job)),
    hasGrid(job.spec) && gridCard(job, result, pickedIn(job, result, page), page),
    downloadsCard(job),
  ];
}
