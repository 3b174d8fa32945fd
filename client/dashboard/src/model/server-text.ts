// Puts what the server says about options into the words of the forms.

import { ApiError } from "../api/http";
import type { Phrase, Remark, Setting } from "../api/messages";
import { choiceOf, findOption, ownerOf } from "./options";

/** As in "Missing values: Drop their rows". */
export function settingInWords({ option: name, value }: Setting): string {
  const option = findOption(name, value);
  const [label, entry] = option ? [option.label, choiceOf(option, value)?.label] : [name];
  return value ? `${label}: ${entry ?? value}` : label;
}

function asField(setting: Setting): string {
  const option = findOption(setting.option);
  if (option?.type !== "TYPE_SWITCH") return `“${settingInWords(setting)}”`;
  const off = setting.value === "false";
  if (option.default_rule) return `“${option.label}: ${off ? "No" : "Yes"}”`;
  return `“${option.label}”${off ? " unticked" : ""}`;
}

/** A form shows the options of a loss only once it is chosen, and its default is none. */
function whereToFind({ option: name }: Setting): string {
  const option = findOption(name);
  const owner = option && ownerOf(option);
  return owner?.option === "loss" ? ` under “${settingInWords(owner)}”` : "";
}

function inFormWords({ parts }: Phrase, isAdvice = false): string {
  const words = parts.map(({ text = "", setting }) =>
    setting ? asField(setting) + (isAdvice ? whereToFind(setting) : "") : text,
  );
  return words.join("");
}

/** Takes a note or a warning. */
export function textOf({ text, wording }: Remark): string {
  return wording ? inFormWords(wording) : text;
}

export function messageOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const { cause, remedy } = error instanceof ApiError ? error.details : {};
  if (!cause) return error.message;
  return inFormWords(cause) + (remedy ? `; ${inFormWords(remedy, true)}` : "");
}

/** The names of the options that some phrases speak of. */
export function optionsNamedIn(...phrases: (Phrase | undefined)[]): string[] {
  const parts = phrases.flatMap((phrase) => phrase?.parts ?? []);
  return parts.flatMap(({ setting }) => setting?.option ?? []);
}
