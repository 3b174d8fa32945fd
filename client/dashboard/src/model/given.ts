// The options that a spec sets, in the terms in which a user gives them.

import type {
  DatasetRef,
  Groups,
  JobSpec,
  OptionDescription,
  Start,
  Tuning,
  Values,
} from "../api/messages";
import { keysOf, optionsIn } from "./options";

/** A spec has a number for each of these, whether or not one was given. */
const ALWAYS_PRESENT = ["restarts", "seed", "threads", "priority"];

export type Value =
  | { kind: "switch" }
  /** A number, a text or the word of a choice, or a list of them. */
  | { kind: "words"; words: string[] }
  | { kind: "column"; name: string }
  /** That of a dataset or a job. */
  | { kind: "id"; id: string }
  /** One for each row or feature, or one for all. */
  | { kind: "numbers"; numbers: string[] }
  /** Values that only a file can give. */
  | { kind: "file" }
  | { kind: "tuning"; tune: Tuning[] };

export interface Given {
  option: OptionDescription;
  value: Value;
  /** As the spec has it. */
  raw: unknown;
}

function ofValues({ column, list }: Values): Value {
  if (column !== undefined) return { kind: "column", name: column };
  // Values that have names are matched by them, so their order alone would not repeat the job. Nor
  // would the numbers that stand for words, or those of a matrix.
  const plain = list && [list.names, list.words, list.columns].every(({ length }) => length === 0);
  return plain ? { kind: "numbers", numbers: list.values.map(String) } : { kind: "file" };
}

function ofMessage({ message }: OptionDescription, raw: object): Value | undefined {
  switch (message) {
    case "Values":
      return ofValues(raw);
    case "Groups": {
      const { labels } = raw as Groups;
      return labels && ofValues(labels);
    }
    case "Start": {
      const { job_id: id, point } = raw as Start;
      return id ? { kind: "id", id } : point?.coefficients && ofValues(point.coefficients);
    }
    case "DatasetRef":
      return { kind: "id", id: (raw as DatasetRef).id ?? "" };
    case "Tuning":
      return { kind: "tuning", tune: raw as Tuning[] };
    default:
      return undefined;
  }
}

function isUnset({ name, default_value: usual }: OptionDescription, raw: unknown): boolean {
  if (ALWAYS_PRESENT.includes(name)) return [0, Number(usual)].includes(Number(raw ?? 0));
  return Array.isArray(raw) ? raw.length === 0 : raw === undefined || raw === "" || raw === false;
}

function valueOf(option: OptionDescription, raw: unknown): Value | undefined {
  if (isUnset(option, raw)) return undefined;
  if (raw === true) return { kind: "switch" };
  const isChosen = (value: string): boolean => raw === value || Object.hasOwn(raw as object, value);
  const choice = option.choices.find(({ value }) => isChosen(value));
  if (choice) return { kind: "words", words: [choice.word] };
  if (option.type === "TYPE_CHOICE") return undefined;
  if (option.type === "TYPE_MESSAGE") return ofMessage(option, raw as object);
  return { kind: "words", words: [raw].flat().map(String) };
}

/** The task comes first. The spec of a list or an event lacks its lists of numbers. */
export function givenIn(spec: JobSpec): Given[] {
  return optionsIn("JobSpec").flatMap((option) => {
    const raw = keysOf(option).reduce<unknown>((at, key) => at && Reflect.get(at, key), spec);
    const value = valueOf(option, raw);
    return value ? { option, value, raw } : [];
  });
}

/** The word that is given for the option of that name, or nothing. */
export function wordIn(given: Given[], name: string): string {
  const value = given.find(({ option }) => option.name === name)?.value;
  return value?.kind === "words" ? value.words.join() : "";
}
