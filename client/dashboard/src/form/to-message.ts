// Makes a message of a draft. It checks only what JSON cannot carry: the rules are the server's.

import type { OptionDescription, Tuning } from "../api/messages";
import { findOption, keysOf, liesIn } from "../model/options";
import { COLUMN, type Draft, SOURCES } from "./draft";
import { FormError } from "./form-error";

/** A file whose id is to go into a message once it has been uploaded. */
export interface Attachment {
  option: OptionDescription;
  file: File;
}

export function setOption(message: object, option: OptionDescription, value: unknown): void {
  const keys = keysOf(option);
  const last = keys.pop();
  const holder = keys.reduce<object>((at, key) => {
    if (!(key in at)) Reflect.set(at, key, {});
    return Reflect.get(at, key) as object;
  }, message);
  if (last === undefined) Object.assign(holder, value);
  else Reflect.set(holder, last, value);
}

export function itemsOf(text: string): string[] {
  const items = text.split(",").map((item) => item.trim());
  return items.filter(Boolean);
}

function numberOf({ name, type }: OptionDescription, text: string): number | string {
  const [plain, whole] = [text.trim().replace("−", "-"), type === "TYPE_INTEGER"];
  // A seed may have more digits than a double.
  if (whole && /^-?\d+$/.test(plain)) return plain;
  if (!whole && /^-?inf(inity)?$/i.test(plain)) return plain.replace(/i.*/i, "Infinity");
  const value = plain === "" ? NaN : Number(plain);
  if (whole ? Number.isSafeInteger(value) : Number.isFinite(value)) return value;
  throw new FormError(`"${plain}" is not a ${whole ? "whole number" : "number"}`, [name]);
}

/** The column that is picked or typed for an option, if there is one. */
function columnOf(draft: Draft, option: OptionDescription): string | undefined {
  const source = draft.text(option);
  if (source === SOURCES.typed) return draft.text(option, "text").trim() || undefined;
  return source.startsWith(COLUMN) ? source.slice(COLUMN.length) : undefined;
}

/** The columns that hold values for the rows, such as weights, and so are no features. */
export function sideColumnsIn(draft: Draft): string[] {
  const sides = draft.active.filter(({ shorthand }) => shorthand === "TYPE_COLUMN");
  return [...new Set(sides.flatMap((option) => columnOf(draft, option) ?? []))];
}

function tuningIn(draft: Draft, option: OptionDescription): Tuning[] {
  return draft.list(option).map((name) => {
    const values = itemsOf(draft.text(option, name));
    if (values.length > 0) return { option: name, values };
    const label = findOption(name)?.label ?? name;
    throw new FormError(`give the values to try for “${label}”, or remove it`, [option.name]);
  });
}

/** Takes a choice, or an option that has several sources. */
function chosenIn(draft: Draft, option: OptionDescription): unknown {
  const source = draft.text(option) || option.default_value;
  const choice = option.choices.find(({ word }) => word === source);
  // An enum's values are in capitals, and any other choice is a field of a message.
  if (choice) return /^[A-Z]/.test(choice.value) ? choice.value : { [choice.value]: {} };
  if (source === SOURCES.kept) return JSON.parse(draft.text(option, "kept"));
  if (source === SOURCES.number) {
    return { list: { values: [numberOf(option, draft.text(option, "text"))] } };
  }
  const column = columnOf(draft, option);
  if (column === undefined) throw new FormError("give the column's name", [option.name]);
  return option.type === "TYPE_COLUMN" ? column : { column };
}

function valueIn(draft: Draft, option: OptionDescription): unknown {
  const text = draft.text(option);
  switch (option.type) {
    case "TYPE_SWITCH":
      return text === "true";
    case "TYPE_INTEGER":
    case "TYPE_NUMBER":
      return option.list
        ? itemsOf(text).map((one) => numberOf(option, one))
        : numberOf(option, text);
    case "TYPE_TEXT":
      return option.list ? draft.list(option) : text.trim();
    default:
      if (option.message === "Tuning") return tuningIn(draft, option);
      return option.list ? draft.list(option) : chosenIn(draft, option);
  }
}

function givenIn(draft: Draft, root: string): OptionDescription[] {
  // A form may have another default than the server for what it always sends.
  const isSent = (option: OptionDescription): boolean => option.field === root;
  return draft.active.filter((one) => liesIn(one, root) && (draft.isGiven(one) || isSent(one)));
}

/** The message of the name `root`, such as "JobSpec", without its attachments. */
export function messageIn(draft: Draft, root: string): object {
  const [message, given] = [{}, givenIn(draft, root)];
  for (const option of given.filter((one) => draft.text(one) !== SOURCES.file)) {
    setOption(message, option, valueIn(draft, option));
  }
  for (const { name, excludes } of given.toReversed()) {
    const rival = given.find((other) => excludes.includes(other.name));
    if (rival)
      throw new FormError(`give this or “${rival.label}”, but not both`, [name], [rival.name]);
  }
  return message;
}

export function attachmentsIn(draft: Draft, root: string): Attachment[] {
  const wanted = givenIn(draft, root).filter((option) => draft.text(option) === SOURCES.file);
  return wanted.map((option) => {
    const file = draft.file(option);
    if (!file) throw new FormError("choose a file", [option.name]);
    return { option, file };
  });
}
