// Puts what the server says about options into the words of the form for a new job.

import { ApiError } from "../api/http";
import type { Phrase, Remark, Setting } from "../api/messages";
import { flag } from "./flags";
import { findOption, optionNamed, optionsIn } from "./options";

/** The form has these, and the shapes of every loss and penalty. */
const FORM_OPTIONS = [
  ...(["labels", "target", "targets", "missing", "drop"] as const),
  ...(["sheet", "skip_footer", "transpose"] as const),
  ...(["loss", "penalty", "standardize", "no_intercept"] as const),
  ...(["event", "entry", "strata", "groups"] as const),
  ...(["ridge", "max_support", "no_search", "truth"] as const),
  ...(["lambda", "lambda_ratio", "count", "folds", "measure", "select"] as const),
  ...(["method", "tol", "name"] as const),
];

export type FormOption = (typeof FORM_OPTIONS)[number];

/** The form's choice for the command line's `--groups columns`. */
export const GROUPS_BY_COLUMNS = "Each column of the data";

function inForm({ option, value }: Setting): boolean {
  // The form offers the choices of a cross-validation, and not the criteria of a path.
  if (option === "select" && value)
    return optionNamed(option).choices.some(({ word }) => word === value);
  const shapes = ["loss", "penalty"].flatMap((kind) => optionsIn(optionNamed(kind).field));
  return [...FORM_OPTIONS, ...shapes.map(([{ name }]) => name)].includes(option);
}

function asField({ option, value }: Setting): string {
  const { label, type, choices } = optionNamed(option);
  if (type === "TYPE_SWITCH") return `“${label}”${value === "false" ? " unticked" : ""}`;
  const byColumns = option === "groups" && value === "columns";
  const entry = byColumns
    ? GROUPS_BY_COLUMNS
    : (choices.find(({ word }) => word === value)?.label ?? value);
  return entry ? `“${label}: ${entry}”` : `“${label}”`;
}

function asFlag({ option, value }: Setting): string {
  if (findOption(option)?.type !== "TYPE_SWITCH") return flag(option, value);
  return flag(value === "false" ? `no_${option}` : option);
}

/** An option that the form lacks becomes a flag, and the first of those says whose it is. */
function inFormWords(parts: Phrase["parts"]): string {
  const first = parts.find(({ setting }) => setting && !inForm(setting))?.setting;
  const words = parts.map(({ text = "", setting }) => {
    if (!setting) return text;
    if (inForm(setting)) return asField(setting);
    return (setting === first ? "the command line's " : "") + asFlag(setting);
  });
  return words.join("");
}

/** Takes a note or a warning. */
export function textOf({ text, wording }: Remark): string {
  return wording ? inFormWords(wording.parts) : text;
}

export function messageOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const { cause, remedy } = error instanceof ApiError ? error.details : {};
  if (!cause) return error.message;
  return inFormWords(remedy ? [...cause.parts, { text: "; " }, ...remedy.parts] : cause.parts);
}
