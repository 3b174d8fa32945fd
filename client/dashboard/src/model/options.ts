// The server's description of its options: their labels, help, defaults and choices.

import type { OptionDescription } from "../api/messages";
import { persist } from "../api/poll";
import { getOptions } from "../api/routes";

let described: OptionDescription[] = [];

/** The other functions here know no option until this has returned. It asks only once. */
export function loadOptions(signal: AbortSignal): Promise<void> {
  return persist(async () => {
    if (described.length === 0) described = await getOptions(signal);
  }, signal);
}

/** It is named "select", like the choice of a cross-validation, which that name means here. */
const CRITERION = "JobSpec.path.criterion";

export function findOption(name: string): OptionDescription | undefined {
  return described.find((option) => option.name === name && option.field !== CRITERION);
}

/** Makes "BIC" of CRITERION_BIC, and nothing of a criterion that is unspecified. */
export function criterionLabel(value?: string): string | undefined {
  const option = described.find(({ field }) => field === CRITERION);
  return option?.choices.find((choice) => choice.value === value)?.label;
}

export function optionNamed(name: string): OptionDescription {
  const option = findOption(name);
  if (!option) throw new Error(`the server has no option "${name}"`);
  return option;
}

/** Those within a message such as "JobSpec", each with the keys that lead from there to it. */
export function optionsIn(message: string): [OptionDescription, keys: string[]][] {
  return described
    .filter(({ field }) => field.startsWith(`${message}.`))
    .map((option) => [option, option.field.slice(message.length + 1).split(".")]);
}

/** Makes "Elastic net" of "penalty" and "elastic_net". */
export function choiceLabel(name: string, value = ""): string {
  return optionNamed(name).choices.find((choice) => choice.value === value)?.label ?? value;
}
