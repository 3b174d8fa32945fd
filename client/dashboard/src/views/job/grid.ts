// The card of a path or a cross-validation, on whose charts the user picks a solution.

import type { CrossValidation, FoldFailure, Job, Result } from "../../api/messages";
import { h } from "../../base/dom";
import { count, sentence } from "../../base/format";
import type { Observable } from "../../base/observable";
import type { PageContext } from "../../base/page-context";
import { Chart, Viewport } from "../../charts/chart";
import { foldsIn, gridFigures, gridOf } from "../../charts/grid-figures";
import { extent } from "../../charts/scale";
import { zoomControls } from "../../charts/zoom-controls";
import { answerOf } from "../../model/answer";
import { type GridKind, gridKind } from "../../model/grid";
import { criterionName } from "../../model/names";
import { card } from "../../widgets/layout";

function failureInWords(failure: FoldFailure, kind: GridKind, x: number[]): string {
  const { fold, lambda_index: index, lambda_count: lacking, message } = failure;
  const first = kind.placeInWords(x[index] ?? NaN, 4);
  let where = `from ${first} on`;
  if (lacking === 1) where = `at ${first}`;
  if (lacking > 1) where = `at ${count(lacking)} ${kind.plural}, first at ${first}`;
  return `Fold ${fold} has no score ${where}. ${sentence(message)}`;
}

/** How much of the curve rests on fewer than all folds. */
function coverageNote(validation: CrossValidation, kind: GridKind): HTMLElement | undefined {
  const { scored_folds, mean } = validation;
  const all = foldsIn(validation);
  const partial = scored_folds.filter((scored) => scored < all);
  const range = extent(partial);
  if (!range) return undefined;
  const where =
    scored_folds.length === 1
      ? `At the only ${kind.noun}`
      : `At ${count(partial.length)} of ${count(scored_folds.length)} ${kind.plural}`;
  const folds = `${[...new Set(range)].join(" to ")} of ${all} folds`;
  const ringed = scored_folds.some((n, i) => n < all && Number.isFinite(Number(mean[i])));
  const rings = ringed && " Rings mark the means that lack a fold.";
  return h("p", "note warning", `${where}, ${folds} have a score.`, rings);
}

/** It starts closed, since a warning or the outcome has already given the first cause. */
function failureList(
  { failures }: CrossValidation,
  kind: GridKind,
  x: number[],
): HTMLElement | undefined {
  if (failures.length === 0) return undefined;
  const items = failures.map((failure) => h("li", {}, failureInWords(failure, kind, x)));
  const summary = h("summary", {}, "Why folds lack scores");
  return h("details", "failures", summary, h("ul", {}, ...items));
}

/** `picked` is the place of the solution that the page shows. Without an answer it shows none. */
export function gridCard(
  job: Job,
  result: Result,
  picked: Observable<number>,
  { memory, signal }: PageContext,
): HTMLElement {
  const [kind, validation] = [gridKind(job), result.cross_validation];
  const x = gridOf(result, kind);
  const stops = answerOf(result) && { values: x, picked };
  const figuresAt = gridFigures(result, kind, criterionName(job));
  const viewport = new Viewport(memory, "grid");
  const charts = figuresAt(-1).map(() => new Chart(viewport, signal, stops));
  picked.watch((place) => {
    for (const [k, figure] of figuresAt(stops ? place : -1).entries()) charts[k]?.show(figure);
  }, signal);
  return card(
    validation ? "Cross-validation" : "Path",
    [zoomControls(viewport, signal, stops && "Click to show a model, drag to zoom")],
    h("div", stops ? "charts single" : "charts pair", ...charts.map(({ element }) => element)),
    validation && coverageNote(validation, kind),
    validation && failureList(validation, kind, x),
  );
}
