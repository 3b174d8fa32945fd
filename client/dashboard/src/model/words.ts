// What the parts of a job are called.

import type {
  Candidate,
  HeldOutScore,
  Job,
  Problem,
  Recovery,
  ResponseSource,
  Result,
} from "../api/messages";
import { capitalized, count, dotted, plural, rounded } from "../base/format";
import { gridKind, SIZES } from "./grid";
import { choiceLabel, criterionLabel, findOption } from "./options";
import { problemOf, tunedOptions } from "./tuning";

const MOST_NAMES = 6;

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

/** As in "penalty mcp, gamma 3". */
export function candidateName({ settings }: Candidate): string {
  return settings.map(({ option, value }) => `${option.replace(/[-_]/g, " ")} ${value}`).join(", ");
}

/** As in "0.532 ± 0.041". */
export function withError({
  mean,
  standard_error,
}: Pick<HeldOutScore, "mean" | "standard_error">): string {
  return `${rounded(Number(mean), 4)} ± ${rounded(Number(standard_error), 2)}`;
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
  const criterion = criterionLabel(path?.criterion);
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
