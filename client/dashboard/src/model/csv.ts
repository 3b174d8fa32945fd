import type { Iteration, Solution } from "../api/messages";
import { printable } from "../base/format";
import { coefficientsOf } from "./coefficients";

type Row = (string | number)[];

function csv(rows: Row[]): string {
  return rows.map((row) => `${row.join(",")}\n`).join("");
}

function nameCell(name: string): string {
  // Without the apostrophe, a spreadsheet would run such a name as a formula.
  const text = printable(name).replace(/^[=+\-@]/, "'$&");
  return /[,;"]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function coefficientRows(solution: Solution): Row[] {
  return [
    ["", "(intercept)", solution.intercept],
    ...coefficientsOf(solution).map(({ index, name, value }) => [index, nameCell(name), value]),
  ];
}

/** The coefficient table of docs/model-file.md, for one solution. */
export function solutionCsv(solution: Solution): string {
  return csv([["index", "name", "value"], ...coefficientRows(solution)]);
}

/** The same for a path. */
export function pathCsv(solutions: Solution[]): string {
  const rows = solutions.flatMap((solution) =>
    coefficientRows(solution).map((row) => [solution.lambda, ...row]),
  );
  return csv([["lambda", "index", "name", "value"], ...rows]);
}

/** Has a column for each field that the server sent. */
export function iterationsCsv(iterations: Iteration[]): string {
  const fields = Object.keys(iterations[0] ?? {}) as (keyof Iteration)[];
  return csv([fields, ...iterations.map((entry) => fields.map((field) => entry[field]))]);
}
