// The server's description of its options: their labels, help, defaults and choices.

import type { OptionChoice, OptionDescription, Setting } from "../api/messages";
import { retrying } from "../api/poll";
import { getOptions } from "../api/routes";

let described: OptionDescription[] = [];

/** The other functions here know no option until this has returned. It asks only once. */
export async function loadOptions(signal: AbortSignal): Promise<void> {
  if (described.length > 0) return;
  const { options, task } = await retrying(() => getOptions(signal), signal);
  // The task is a choice among the fields of a spec, as the loss is among those of its message.
  described = [{ ...task, field: "JobSpec" }, ...options];
}

/** The keys that lead to an option from the outermost message. */
export function keysOf({ field }: OptionDescription): string[] {
  return field.split(".").slice(1);
}

export function liesIn({ field }: OptionDescription, message: string): boolean {
  return `${field}.`.startsWith(`${message}.`);
}

/** The options within a message such as "JobSpec" or "JobSpec.problem". */
export function optionsIn(message: string): OptionDescription[] {
  return described.filter((option) => liesIn(option, message));
}

/** Several options may share a name. One that has the choice `word` comes first. */
export function findOption(name: string, word = ""): OptionDescription | undefined {
  const named = described.filter((option) => option.name === name);
  return named.find((option) => choiceOf(option, word)) ?? named[0];
}

export function choiceOf(option: OptionDescription, word: string): OptionChoice | undefined {
  return option.choices.find((choice) => choice.word === word);
}

/** Takes a choice as messages have it, such as "elastic_net" of "penalty". */
export function findChoice(name: string, value?: string): OptionChoice | undefined {
  const named = described.filter((option) => option.name === name);
  return named.flatMap(({ choices }) => choices).find((choice) => choice.value === value);
}

export function choiceLabel(name: string, value = ""): string {
  return findChoice(name, value)?.label ?? value;
}

/** The choice that an option belongs to, as gamma belongs to the penalty MCP. */
export function ownerOf(option: OptionDescription): Setting | undefined {
  for (const { name, field, choices } of described) {
    const choice = choices.find(({ value }) => liesIn(option, `${field}.${value}`));
    if (choice) return { option: name, value: choice.word };
  }
  return undefined;
}

/** Whether an option goes with the current choices, which `wordOf` gives by their names. */
export function applies(option: OptionDescription, wordOf: (name: string) => string): boolean {
  const holds = ({ option: name, value }: Setting): boolean => wordOf(name) === value;
  const [owner, { only_with: wanted, not_with: barred }] = [ownerOf(option), option];
  if (owner && !holds(owner)) return false;
  return (wanted.length === 0 || wanted.some(holds)) && !barred.some(holds);
}
