// What the parts of a job are called.

import type { Job, Problem, Recovery, ResponseSource, Result } from "../api/messages";
import { capitalized, count, dotted, plural, rounded } from "../base/format";
import { gridKind, SIZES } from "./grid";
import { choiceLabel, findOption } from "./options";

const MOST_NAMES = 6;

/** Makes "error rate" of MEASURE_ERROR_RATE, and nothing of a value that is unspecified. */
export function enumWords(value: string | undefined, prefix: string): string {
  const words = (value ?? "").slice(`${prefix}_`.length).toLowerCase().replaceAll("_", " ");
  return words === "unspecified" ? "" : words;
}

type Kind = "loss" | "penalty";

function kindName({ resolved }: Job, kind: Kind): string {
  return choiceLabel(kind, Object.keys(resolved.problem?.[kind] ?? {})[0]);
}

function shapeInWords(shape: string, value: unknown): string {
  const isChoice = findOption(shape)?.type === "TYPE_CHOICE";
  const words = isChoice ? choiceLabel(shape, String(value)) : rounded(Number(value));
  return `${shape.replace("_", " ")} ${words}`;
}

/** As in "MCP, gamma 3". */
export function kindInFull(job: Job, kind: Kind): string {
  const shapes = Object.values(job.resolved.problem?.[kind] ?? {})
    .flatMap((chosen) => Object.entries(chosen))
    .filter(([, value]) => !Array.isArray(value))
    .map(([shape, value]) => shapeInWords(shape, value));
  return [kindName(job, kind), ...shapes].join(", ");
}

export function methodName({ resolved }: Job): string {
  const { method, no_search: unsearched } = resolved.options ?? {};
  return choiceLabel("method", method) + (unsearched ? ", no search" : "");
}

function strengthName({ lambda, lambda_ratio: ratio }: Problem): string {
  if (lambda !== undefined) return `λ = ${rounded(Number(lambda), 3)}`;
  return `λ ratio ${rounded(Number(ratio), 3)}`;
}

/** Which lambdas or sizes are solved for. */
export function taskName(job: Job): string {
  const { path, cross_validation, problem = {} } = job.resolved;
  const grid = (path && "Path") ?? (cross_validation && "Cross-validation");
  if (problem.max_support === undefined) return grid ?? strengthName(problem);
  const most = Number(problem.max_support);
  if (gridKind(job) === SIZES) return `${grid ?? ""} over sizes up to ${count(most)}`;
  const limit = plural(most, problem.groups ? "group" : "feature");
  if (grid) return `${grid} up to ${limit}`;
  const penalized = Number(problem.lambda ?? problem.lambda_ratio) > 0;
  return penalized ? `${strengthName(problem)}, at most ${limit}` : `At most ${limit}`;
}

/** Empty without one. */
export function ridgeOf({ resolved }: Job): string {
  const ridge = Number(resolved.problem?.ridge);
  return ridge > 0 ? rounded(ridge) : "";
}

export function modelName(job: Job): string {
  const ridge = ridgeOf(job);
  return dotted(kindName(job, "loss"), kindName(job, "penalty"), ridge && `ridge ${ridge}`);
}

/** As in "5 of 6", of the true features. */
export function shareFound({ found, missed }: Recovery): string {
  return `${count(Number(found))} of ${count(Number(found) + Number(missed))}`;
}

/** Empty for a response that has no name, such as that of synthetic data. */
export function responseInWords(source?: ResponseSource): string {
  if (!source?.response) return "";
  const why = source.response_is_default ? ", the last column, since no other was named" : "";
  return `The response is "${source.response}"${why}.`;
}

/** As in 'a, b, c, d, e, f and 12 more'. */
export function firstFew(names: string[]): string {
  const rest = names.length - MOST_NAMES;
  return names.slice(0, MOST_NAMES).join(", ") + (rest > 0 ? ` and ${count(rest)} more` : "");
}

export function responsesInWords(names: string[]): string {
  return `The responses are ${firstFew(names.map((name) => `"${name}"`))}.`;
}

/** Whether its outputs are responses. Otherwise they are classes, or it has a single output. */
export function hasResponses({ outputs, loss }: Result): boolean {
  return outputs.length > 0 && !loss?.multinomial;
}

/** What a support is a part of: the features, or with several outputs their coefficients. */
export function wholeModel({ feature_count: features, outputs }: Result): string {
  if (outputs.length === 0) return plural(Number(features), "feature");
  return plural(Number(features) * outputs.length, "coefficient");
}

export function jobName({ spec, id }: Job): string {
  return spec.name?.trim() ? spec.name : id;
}

export function terminationName(termination: string): string {
  return capitalized(enumWords(termination, "TERMINATION"));
}
