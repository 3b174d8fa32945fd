// The charts against lambda or the size, of a path or a cross-validation.

import type { CrossValidation, FoldFailure, Recovery, Result } from "../../api/messages";
import { h } from "../../base/dom";
import { count, rounded, sentence, uncapitalized } from "../../base/format";
import { Chart, Viewport } from "../../charts/chart";
import { type Axis, CROWD_PEN, type Curve, type Figure, joined, pen } from "../../charts/figure";
import { extent } from "../../charts/scale";
import { zoomControls } from "../../charts/zoom-controls";
import { answerOf, figuresOf } from "../../model/answer";
import { coefficientPaths } from "../../model/coefficients";
import { type GridKind, SIZES } from "../../model/grid";
import { choiceLabel } from "../../model/options";
import { card } from "../../widgets/layout";

export const CHARTED_FEATURES = 60;
const NAMED_FEATURES = 6;

const HIGHER_IS_BETTER = ["MEASURE_AUC", "MEASURE_C_INDEX"];

const LAMBDA: Axis = { label: "λ", kind: "log", format: (lambda) => rounded(lambda, 4) };
const SIZE: Axis = { label: "Size", kind: "whole", format: count };

type Content = Pick<Figure, "y" | "curves">;

function paths(result: Result, x: number[]): Content {
  const all = coefficientPaths(result, CHARTED_FEATURES);
  const curves = all
    .slice(0, NAMED_FEATURES)
    .map(({ name, values }, place): Curve => ({ label: name, pen: pen(place), x, y: values }));
  const others = all.slice(NAMED_FEATURES).map(({ values }) => values);
  if (others.length > 0) {
    const lines = { x: joined(others.map(() => x)), y: joined(others) };
    curves.push({ label: `Next ${others.length}`, pen: CROWD_PEN, crowd: true, ...lines });
  }
  if (all.length === 0) curves.push({ label: "All", pen: CROWD_PEN, x, y: x.map(() => 0) });
  return {
    y: { label: "Coefficient paths", kind: "linear", format: (v) => rounded(v, 3) },
    curves,
  };
}

/** Those of all repeats together. */
function foldsIn({ fold_count, repeats }: CrossValidation): number {
  return fold_count * Math.max(repeats, 1);
}

function errors(validation: CrossValidation, x: number[]): Content {
  const { measure, mean, standard_error, scored_folds } = validation;
  const all = foldsIn(validation);
  const caveats = scored_folds.map((scored) => (scored < all ? `${scored} of ${all} folds` : ""));
  const label = `Mean${caveats.some(Boolean) ? "" : ` of ${all} folds`} ± standard error`;
  const direction = HIGHER_IS_BETTER.includes(measure) ? " (higher is better)" : "";
  const spread = standard_error.map(Number);
  return {
    y: {
      label: `Held-out ${uncapitalized(choiceLabel("measure", measure))}${direction}`,
      kind: "linear",
      format: (v) => rounded(v, 4),
    },
    curves: [{ label, pen: pen(0), x, y: mean.map(Number), spread, caveats }],
  };
}

function pathCurve(
  { solutions }: Result,
  x: number[],
  label: string,
  field: "support_size" | "objective",
): Curve {
  const y = solutions.map((solution) => Number(solution[field]));
  const moves = solutions.map((solution) => Number(solution.search_moves));
  return { label, pen: pen(0), x, y, moves };
}

function supports(result: Result, x: number[]): Content {
  return {
    y: {
      label: `${result.outputs.length > 0 ? "Coefficients" : "Features"} kept`,
      kind: "whole",
      format: count,
    },
    curves: [pathCurve(result, x, "Support", "support_size")],
  };
}

/** Against the size, the support would be only a diagonal. */
function objectives(result: Result, x: number[]): Content {
  return {
    y: { label: "Least objective", kind: "linear", format: (v) => rounded(v, 6) },
    curves: [pathCurve(result, x, "Objective", "objective")],
  };
}

function recoveries({ solutions }: Result, x: number[]): Content {
  const curve = (label: string, field: keyof Recovery, place: number): Curve => {
    const y = solutions.map(({ recovery }) => Number(recovery?.[field]));
    return { label, pen: pen(place), x, y };
  };
  return {
    y: { label: "Recovery of the true features", kind: "whole", format: count },
    curves: [curve("Found", "found", 2), curve("Missed", "missed", 5), curve("Extra", "extra", 1)],
  };
}

function choices(validation: CrossValidation, kind: GridKind, x: number[]): Figure["rules"] {
  const names = kind === SIZES ? ["Best size", "Within 1 SE"] : ["λ min", "λ 1se"];
  return [validation.index_min, validation.index_1se].map((place, which) => {
    const value = x[place ?? -1] ?? NaN;
    const shown = kind === SIZES ? count(value) : rounded(value, 3);
    return { axis: "x", value, label: `${names[which] ?? ""} = ${shown}` };
  });
}

function marks(result: Result, kind: GridKind, x: number[]): Figure["rules"] {
  if (result.cross_validation) return choices(result.cross_validation, kind, x);
  if (result.criterion_values.length === 0) return undefined;
  const value = x[result.selected] ?? NaN;
  return [{ axis: "x", value, label: `Chosen ${kind.placeInWords(value, 3)}` }];
}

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

export function gridCard(result: Result, kind: GridKind, signal: AbortSignal): HTMLElement {
  const validation = result.cross_validation;
  const x = result.solutions.map((solution) => kind.placeOf(figuresOf(solution)) ?? NaN);
  const viewport = new Viewport();
  const answer = answerOf(result);
  const shared = {
    x: kind === SIZES ? SIZE : LAMBDA,
    restingX: answer ? x[result.selected] : NaN,
    rules: answer && marks(result, kind, x),
  };
  const course = kind === SIZES ? objectives : supports;
  const contents = [paths(result, x), validation ? errors(validation, x) : course(result, x)];
  if (result.solutions.some(({ recovery }) => recovery)) contents.push(recoveries(result, x));
  const charts = contents.map((content) => {
    const chart = new Chart(viewport, signal);
    chart.show({ ...shared, ...content });
    return chart.element;
  });
  return card(
    validation ? "Cross-validation" : "Path",
    [zoomControls(viewport, signal)],
    h("div", charts.length === 2 ? "charts pair" : "charts", ...charts),
    validation && coverageNote(validation, kind),
    validation && failureList(validation, kind, x),
  );
}
