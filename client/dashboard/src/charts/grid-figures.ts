// The figures against lambda or the size, of a path or a cross-validation.

import type { CrossValidation, Recovery, Result } from "../api/messages";
import { count, rounded } from "../base/format";
import { figuresOf } from "../model/answer";
import { coefficientPaths } from "../model/coefficients";
import { type GridKind, SIZES } from "../model/grid";
import { findChoice } from "../model/options";
import { measureInFull } from "../model/names";
import { type Axis, CROWD_PEN, type Curve, type Figure, joined, pen, type Rule } from "./figure";

export const CHARTED_FEATURES = 60;
const NAMED_FEATURES = 6;

export const LAMBDA: Axis = { label: "λ", kind: "log", format: (lambda) => rounded(lambda, 4) };
export const SIZE: Axis = { label: "Size", kind: "whole", format: count };

type Content = Pick<Figure, "y" | "curves">;

/** Where each solution lies on the grid. */
export function gridOf({ solutions }: Result, kind: GridKind): number[] {
  return solutions.map((solution) => kind.placeOf(figuresOf(solution)) ?? NaN);
}

function paths(result: Result, x: number[]): Content {
  const all = coefficientPaths(result, NAMED_FEATURES, CHARTED_FEATURES);
  const curves = all
    .slice(0, NAMED_FEATURES)
    .map(({ name, values }, place): Curve => ({ label: name, pen: pen(place), x, y: values }));
  const others = all.slice(NAMED_FEATURES).map(({ values }) => values);
  if (others.length > 0) {
    const lines = { x: joined(others.map(() => x)), y: joined(others) };
    curves.push({ label: `Next ${others.length}`, pen: CROWD_PEN, crowd: true, ...lines });
  }
  const areValues = result.solutions.some(
    ({ coefficients: c }) => c && c.effects.length < c.values.length,
  );
  const label = `Paths of the ${areValues ? "coefficients" : "effects"}`;
  if (all.length === 0) curves.push({ label: "All", pen: CROWD_PEN, x, y: x.map(() => 0) });
  return {
    y: { label, kind: "linear", format: (v) => rounded(v, 3) },
    curves,
  };
}

/** Those of all repeats together. */
export function foldsIn({ fold_count, repeats }: CrossValidation): number {
  return fold_count * Math.max(repeats, 1);
}

/** An error can grow a hundredfold where a model overfits, which would flatten all that matters. */
export function heldOutAxis({ measure, mean: [first] }: CrossValidation): Axis {
  const isGain = Boolean(findChoice("measure", measure)?.help);
  const ceiling = !isGain && Number(first) > 0 ? 2 * Number(first) : undefined;
  return { label: measureInFull(measure), kind: "linear", format: (v) => rounded(v, 4), ceiling };
}

export function heldOutCurve(validation: CrossValidation, x: number[]): Curve {
  const { mean, standard_error, scored_folds } = validation;
  const all = foldsIn(validation);
  const caveats = scored_folds.map((scored) => (scored < all ? `${scored} of ${all} folds` : ""));
  const label = `Mean${caveats.some(Boolean) ? "" : ` of ${all} folds`} ± standard error`;
  return {
    label,
    pen: pen(0),
    x,
    y: mean.map(Number),
    spread: standard_error.map(Number),
    caveats,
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

/** The choices of a cross-validation or a criterion, and the solution that is shown if it is none. */
function rulesOf(result: Result, kind: GridKind, x: number[], shown: number): Rule[] {
  const { cross_validation: validation, criterion_values: values, selected } = result;
  const [best, within] = kind === SIZES ? ["Best size", "Within 1 SE"] : ["λ min", "λ 1se"];
  const marks: [label: string, place: number | undefined][] = [
    [best, validation?.index_min],
    [within, validation?.index_1se],
    [`Chosen ${kind.noun}`, Number.isFinite(Number(values[selected])) ? selected : undefined],
  ];
  const isMarked = shown === selected || marks.some(([, place]) => place === shown);
  if (!isMarked) marks.push(["Shown", shown]);
  return marks.flatMap(([label, place = -1]) => {
    const value = x[place];
    return value === undefined ? [] : { axis: "x", value, label };
  });
}

function criterion({ criterion_values: values }: Result, x: number[], name: string): Content {
  return {
    y: { label: name, kind: "linear", format: (value) => rounded(value, 6) },
    curves: [{ label: name, pen: pen(0), x, y: values.map(Number) }],
  };
}

/** Returns a function that gives the figures, read at the solution of a place, or of -1 at none. */
export function gridFigures(
  result: Result,
  kind: GridKind,
  criterionName?: string,
): (shown: number) => Figure[] {
  const [validation, x] = [result.cross_validation, gridOf(result, kind)];
  const contents = [paths(result, x)];
  if (validation) {
    contents.unshift({ y: heldOutAxis(validation), curves: [heldOutCurve(validation, x)] });
  } else {
    contents.push((kind === SIZES ? objectives : supports)(result, x));
  }
  if (criterionName) contents.unshift(criterion(result, x, criterionName));
  if (result.solutions.some(({ recovery }) => recovery)) contents.push(recoveries(result, x));
  return (shown) =>
    contents.map(({ y, curves }) => ({
      x: kind === SIZES ? SIZE : LAMBDA,
      y,
      curves: curves.map((curve) => ({ ...curve, resting: shown })),
      rules: rulesOf(result, kind, x, shown),
    }));
}
