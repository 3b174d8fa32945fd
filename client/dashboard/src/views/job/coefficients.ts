// The coefficients of the solution that is shown.

import type { Job, Result, Solution } from "../../api/messages";
import { h, patch } from "../../base/dom";
import {
  capitalized,
  dotted,
  plural,
  ratioOf,
  rounded,
  sentence,
  uncapitalized,
} from "../../base/format";
import type { Observable } from "../../base/observable";
import { extent } from "../../charts/scale";
import { figuresOf, heldOutAt } from "../../model/answer";
import { type Coefficient, coefficientsOf, largestFirst, sizeOf } from "../../model/coefficients";
import { gridKind, SIZES } from "../../model/grid";
import { measureName, positiveOf, terminationName } from "../../model/names";
import { button } from "../../widgets/buttons";
import { card, type Column, forScreenReaders } from "../../widgets/layout";
import { bar } from "../../widgets/marks";
import { type Listing, NameTable } from "../../widgets/name-table";
import type { Shown } from "./picking";

/** If the result has several outputs, a column names that of each coefficient. */
function listingOf(solution: Solution, { outputs, ratio }: Result): Listing<Coefficient> {
  const items = largestFirst(coefficientsOf(solution));
  const axis = extent([0, ...items.map(sizeOf)]) ?? [0, 1];
  const hasEffects = items[0]?.effect !== undefined;
  const figures: [heading: string, read: (coefficient: Coefficient) => string][] = [
    ["Coefficient", ({ value }) => rounded(value, 6)],
  ];
  if (hasEffects) figures.unshift(["Effect", (one) => rounded(sizeOf(one), 4)]);
  if (ratio) figures.push([`${capitalized(ratio)} ratio`, ({ value }) => ratioOf(value)]);
  if (ratio && hasEffects) figures.push(["Per SD", (one) => ratioOf(sizeOf(one))]);
  const namesOf = ({ name, output }: Coefficient): string[] =>
    outputs.length > 0 ? [name, outputs[output] ?? ""] : [name];
  const headings = outputs.length > 0 ? ["Feature", "Output"] : ["Feature"];
  return {
    columns: [
      ...headings.map((heading): Column => [heading, "feature"]),
      [forScreenReaders("Bar"), "bars from-small"],
      ...figures.map(([heading]): Column => [heading, "number"]),
    ],
    items,
    namesOf,
    cellsOf: (one) => [
      ...namesOf(one),
      bar(sizeOf(one), axis),
      ...figures.map(([, read]) => read(one)),
    ],
    caption: hasEffects ? "nonzero, largest effect first" : "nonzero, largest first",
  };
}

function placeInWords(job: Job, result: Result, { place, solution, isAnswer }: Shown): string {
  const [kind, measure] = [gridKind(job), result.cross_validation?.measure];
  const score = heldOutAt(result, place);
  return dotted(
    `${isAnswer ? "The job's answer, at" : "Not the job's answer, but the model at"} ` +
      kind.placeInWords(kind.placeOf(figuresOf(solution)) ?? NaN, 4),
    plural(Number(solution.support_size), "coefficient"),
    measure && score && `${uncapitalized(measureName(measure))} ${score}`,
  );
}

/** Warns of a shown solution that did not converge, since the outcome covers only the answer. */
function doubtsAbout({ solution, isAnswer }: Shown): string[] {
  const { termination, message, unrelaxed } = solution;
  const failed = !isAnswer && termination !== "TERMINATION_CONVERGED";
  return [
    ...(failed ? [`${terminationName(termination)}. ${sentence(message)}`] : []),
    ...(unrelaxed ? ["This model is not relaxed, since its support has no unique refit."] : []),
  ];
}

function meaningsIn({ ratio, classes }: Result): string {
  const effect = "An effect is the coefficient times its feature's standard deviation (SD).";
  const side = classes?.positive.length ? `, and the odds are those of ${positiveOf(classes)}` : "";
  return ratio ? `${effect} A ratio is for one unit of its feature${side}.` : effect;
}

/** A slider along the grid, and the way back to the answer. */
function gridControls(job: Job, result: Result, picked: Observable<number>): HTMLElement {
  const kind = gridKind(job);
  const max = String(result.solutions.length - 1);
  const slider = h("input", { type: "range", max, ariaLabel: "Point of the grid" });
  // It runs as the charts' axis does, on which lambda grows to the right.
  slider.dir = kind === SIZES ? "ltr" : "rtl";
  slider.oninput = () => {
    picked.set(slider.valueAsNumber);
  };
  const back = button("Show the answer", () => {
    picked.set(result.selected);
  });
  picked.watch((place) => {
    const solution = result.solutions[place];
    slider.valueAsNumber = place;
    slider.ariaValueText = kind.placeInWords(
      (solution && kind.placeOf(figuresOf(solution))) ?? NaN,
      4,
    );
    back.ariaDisabled = String(place === result.selected);
  });
  return h("div", "slider", slider, back);
}

export function coefficientsCard(
  job: Job,
  result: Result,
  picked: Observable<number>,
  shown: Observable<Shown>,
): HTMLElement {
  const hasChoice = result.solutions.length > 1;
  const names = new NameTable("Nonzero coefficients", "feature");
  names.element.classList.add("two-lines");
  const caption = h("div", { className: "parts slot", role: "status" });
  const legend = h("p", "soft small");
  shown.watch((now) => {
    const listing = listingOf(now.solution, result);
    names.show(listing);
    names.element.hidden = listing.items.length === 0;
    const doubts = doubtsAbout(now).map((doubt) => h("p", "note warning", doubt));
    patch(caption, hasChoice && h("p", {}, placeInWords(job, result, now)), ...doubts);
    const [first] = listing.items;
    patch(legend, first ? first.effect !== undefined && meaningsIn(result) : "All are zero.");
  });
  const controls = hasChoice && gridControls(job, result, picked);
  return card("Coefficients", [], controls, caption, names.element, legend);
}
