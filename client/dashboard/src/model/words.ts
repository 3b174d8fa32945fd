// What the parts of a job are called.

import type { Choice, Job, JobSpec } from "../api/messages";
import { capitalized, dotted, rounded } from "../base/format";

export const LOSSES: Record<string, string> = {
  squared: "Squared",
  logistic: "Logistic",
  poisson: "Poisson",
  huber: "Huber",
  quadratic: "Quadratic form",
};

export const PENALTIES: Record<string, string> = {
  l1: "Lasso",
  elastic_net: "Elastic net",
  l1_minus_l2: "ℓ1 − ℓ2",
  l1_over_l2: "ℓ1 / ℓ2",
  mcp: "MCP",
  scad: "SCAD",
  lp: "ℓp",
  log_sum: "Log-sum",
  l0: "ℓ0",
};

/** The paper's four and the default, in the order of `scnpg compare`. */
export const METHODS: Record<string, string> = {
  METHOD_PG: "PG",
  METHOD_MANACC: "ManAcc",
  METHOD_SCN_PG: "SCN-PG",
  METHOD_ASCN_PG: "ASCN-PG",
  METHOD_AUTO: "Auto",
};

/** Makes "error rate" of MEASURE_ERROR_RATE, and nothing of a value that is unspecified. */
export function enumWords(value: string | undefined, prefix: string): string {
  const words = (value ?? "").slice(`${prefix}_`.length).toLowerCase().replaceAll("_", " ");
  return words === "unspecified" ? "" : words;
}

/** The kind of a loss or a penalty, and its shapes. */
export function chosen(choice: Choice = {}): [string, Choice[string]] {
  return Object.entries(choice)[0] ?? ["", {}];
}

function choiceName(choice: Choice | undefined, names: Record<string, string>): string {
  const [kind] = chosen(choice);
  return names[kind] ?? kind;
}

/** As in "MCP, gamma 3". */
export function choiceInFull(choice: Choice | undefined, names: Record<string, string>): string {
  const shapes = Object.entries(chosen(choice)[1])
    .filter(([, value]) => !Array.isArray(value))
    .map(([shape, value]) => `${shape.replace("_", " ")} ${rounded(Number(value))}`);
  return [choiceName(choice, names), ...shapes].join(", ");
}

/** The method that runs, also if the spec names none. */
export function methodOf({ options = {} }: JobSpec): string {
  if (options.method && options.method !== "METHOD_UNSPECIFIED") return options.method;
  const tuned = !options.parameters && !enumWords(options.preset, "PRESET");
  return tuned ? "METHOD_AUTO" : "METHOD_ASCN_PG";
}

export function methodName(spec: JobSpec): string {
  const method = methodOf(spec);
  return METHODS[method] ?? method;
}

export function hasGrid(spec: JobSpec): boolean {
  return spec.path !== undefined || spec.cross_validation !== undefined;
}

/** Which lambdas are solved for. Empty for the default. */
export function taskName({ path, cross_validation, problem }: JobSpec): string {
  if (path) return "Path";
  if (cross_validation) return "Cross-validation";
  if (problem?.lambda !== undefined) return `λ = ${rounded(Number(problem.lambda), 3)}`;
  if (problem?.lambda_ratio === undefined) return "";
  return `λ ratio ${rounded(Number(problem.lambda_ratio), 3)}`;
}

export function modelName({ problem }: JobSpec): string {
  return dotted(choiceName(problem?.loss, LOSSES), choiceName(problem?.penalty, PENALTIES));
}

export function jobName({ spec, id }: Job): string {
  return spec.name?.trim() ? spec.name : id;
}

export function terminationName(termination: string): string {
  return capitalized(enumWords(termination, "TERMINATION"));
}
