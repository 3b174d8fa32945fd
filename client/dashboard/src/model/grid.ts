// The grid of a path or a cross-validation: values of lambda, or sizes of the support.

import type { Job, JobSpec } from "../api/messages";
import { count, rounded } from "../base/format";
import type { JobFigures } from "./answer";

export function hasGrid(spec: JobSpec): boolean {
  return spec.path !== undefined || spec.cross_validation !== undefined;
}

/** What runs along a grid. */
export interface GridKind {
  /** As in "No size could be chosen". */
  noun: string;
  /** As in "At 3 of 20 values of λ". */
  plural: string;
  /** Where a solution or an iteration lies on the grid. */
  placeOf: (figures: JobFigures) => number | undefined;
  /** As in "λ = 0.25". */
  placeInWords: (place: number, digits: number) => string;
}

const LAMBDAS: GridKind = {
  noun: "λ",
  plural: "values of λ",
  placeOf: ({ lambda }) => lambda,
  placeInWords: (lambda, digits) => `λ = ${rounded(lambda, digits)}`,
};

export const SIZES: GridKind = {
  noun: "size",
  plural: "sizes",
  placeOf: ({ max_support }) => max_support,
  placeInWords: (size) => `size ${count(size)}`,
};

/** The server resolves a count for every grid but one of sizes. */
export function gridKind({ resolved }: Job): GridKind {
  const grid = (resolved.path ?? resolved.cross_validation)?.grid;
  const limited = hasGrid(resolved) && resolved.problem?.max_support !== undefined;
  return limited && grid?.count === undefined ? SIZES : LAMBDAS;
}
