// Describes a page's own inputs as the server describes options, so that one form holds both.

import type { OptionChoice, OptionDescription } from "../api/messages";

type Essence = Pick<OptionDescription, "name" | "label" | "type">;

export function ownOption(traits: Essence & Partial<OptionDescription>): OptionDescription {
  return {
    ...{ help: "", default_value: "", default_rule: "", default_unless: "", range: "" },
    ...{ choices: [], only_with: [], not_with: [], excludes: [], message: "" },
    ...{ list: false, essential: true, tunable: false, shorthand: "TYPE_UNSPECIFIED" },
    field: `Page.${traits.name}`,
    ...traits,
  };
}

export function ownChoices(labels: Record<string, string>): OptionChoice[] {
  return Object.entries(labels).map(([word, label]) => ({ word, value: word, label, help: "" }));
}
