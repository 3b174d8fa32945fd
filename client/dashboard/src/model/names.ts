// What the parts of a job are called.

import type {
  Candidate,
  Dataset,
  HeldOutScore,
  Job,
  Problem,
  Recovery,
  ResponseSource,
  Result,
} from "../api/messages";
import {
  capitalized,
  count,
  dotted,
  firstFew,
  plural,
  rounded,
  uncapitalized,
  withError,
} from "../base/format";
import { gridKind, SIZES } from "./grid";
import { choiceLabel, findChoice, findOption } from "./options";
import { problemOf, tunedOptions } from "./tuning";
import { settingInWords } from "./server-text";

/** Makes "error rate" of MEASURE_ERROR_RATE, and nothing of a value that is unspecified. */
export function enumWords(value: string | undefined, prefix: string): string {
  const words = (value ?? "").slice(`${prefix}_`.length).toLowerCase().replaceAll("_", " ");
  return words === "unspecified" ? "" : words;
}

type Kind = "loss" | "penalty";

function kindName(job: Job, kind: Kind, result?: Result): string {
  const { problem, open } = problemOf(job, result);
  if (open.includes(kind)) return `Tuned ${kind}`;
  return choiceLabel(kind, Object.keys(problem[kind] ?? {})[0]);
}

function shapeInWords(shape: string, value: unknown): string {
  const isChoice = findOption(shape)?.type === "TYPE_CHOICE";
  const words = isChoice ? choiceLabel(shape, String(value)) : rounded(Number(value));
  return `${shape.replace("_", " ")} ${words}`;
}

/** As in "MCP, gamma 3". */
export function kindInFull(job: Job, kind: Kind, result?: Result): string {
  const { problem, open } = problemOf(job, result);
  const shapes = Object.values(open.includes(kind) ? {} : (problem[kind] ?? {}))
    .flatMap((chosen) => Object.entries(chosen))
    .filter(([shape, value]) => !Array.isArray(value) && !open.includes(shape))
    .map(([shape, value]) => shapeInWords(shape, value));
  return [kindName(job, kind, result), ...shapes].join(", ");
}

/** As in "Penalty: MCP, Gamma: 3". */
export function candidateName({ settings }: Candidate): string {
  return settings.map(settingInWords).join(", ");
}

export function scoreInWords(score: Pick<HeldOutScore, "mean" | "standard_error">): string {
  return withError(Number(score.mean), Number(score.standard_error));
}

/** As in "Held-out AUC". */
export function measureName(measure: string): string {
  return `Held-out ${uncapitalized(choiceLabel("measure", measure))}`;
}

/** As in "Held-out AUC (higher is better)". */
export function measureInFull(measure: string): string {
  const help = findChoice("measure", measure)?.help;
  return measureName(measure) + (help ? ` (${uncapitalized(help)})` : "");
}

export function criterionName({ resolved }: Job): string | undefined {
  return findChoice("select", resolved.path?.criterion)?.label;
}

export function methodName({ resolved }: Job): string {
  const { method, no_search: unsearched } = resolved.options ?? {};
  return choiceLabel("method", method) + (unsearched ? ", no search" : "");
}

function strengthName({ lambda, lambda_ratio: ratio }: Problem): string {
  if (lambda !== undefined) return `λ = ${rounded(Number(lambda), 3)}`;
  return `λ ratio ${rounded(Number(ratio), 3)}`;
}

/** Nothing for a job without a grid. */
function gridName(job: Job): string | undefined {
  const { path, cross_validation } = job.resolved;
  const criterion = criterionName(job);
  if (path) return criterion ? `${criterion} path` : "Path";
  return cross_validation && (tunedOptions(job).length > 0 ? "Tuning" : "Cross-validation");
}

/** Which lambdas or sizes are solved for. */
export function taskName(job: Job): string {
  const { stability, problem = {} } = job.resolved;
  if (stability) return "Stability selection";
  const grid = gridName(job);
  if (problem.max_support === undefined) return grid ?? strengthName(problem);
  const most = Number(problem.max_support);
  if (gridKind(job) === SIZES) return `${grid ?? ""} over sizes up to ${count(most)}`;
  const limit = plural(most, problem.groups ? "group" : "feature");
  if (grid) return `${grid} up to ${limit}`;
  const penalized = Number(problem.lambda ?? problem.lambda_ratio) > 0;
  return penalized ? `${strengthName(problem)}, at most ${limit}` : `At most ${limit}`;
}

/** Empty if it is 0. */
export function amountOf(job: Job, option: "ridge" | "relax", result?: Result): string {
  const { problem, open } = problemOf(job, result);
  if (open.includes(option)) return "tuned";
  const amount = Number(problem[option]);
  return amount > 0 ? rounded(amount) : "";
}

/** With its result, a tuning is named for its winner. */
export function modelName(job: Job, result?: Result): string {
  const amounts = (["ridge", "relax"] as const).map((option) => {
    const amount = amountOf(job, option, result);
    return amount && `${option} ${amount}`;
  });
  return dotted(kindName(job, "loss", result), kindName(job, "penalty", result), ...amounts);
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

export function shapeOf({ row_count: rows, feature_count: features }: Dataset): string {
  return `${plural(Number(rows), "row")} × ${plural(Number(features), "feature")}`;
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

/** The labels that a logistic model's odds and probabilities are those of. */
export function positiveOf({ positive }: { positive: string[] }): string {
  return `“${firstFew(positive)}”`;
}
