// Fields that take their label, help, default and choices from the server's description.

import type { OptionDescription } from "../../api/messages";
import { h } from "../../base/dom";
import { capitalized, dotted } from "../../base/format";
import { optionNamed } from "../../model/options";
import type { FormOption } from "../../model/wording";
import { Field, fileField, selectField, textField } from "../../widgets/field";

/** The id of the list that suggests the columns of the chosen file. */
export const COLUMN_NAMES = "column-names";

function choiceField(option: OptionDescription): Field {
  const { label, help, choices, default_value: word, default_rule: rule } = option;
  const usual = choices.find((choice) => choice.word === word);
  const labels = Object.fromEntries(choices.map((choice) => [choice.value, choice.label]));
  const hint = dotted(help, rule && `Default: ${rule}`);
  const field = selectField(label, usual ? labels : { "": "Default", ...labels }, hint);
  field.control.value = usual?.value ?? "";
  return field;
}

function unnamedField(option: OptionDescription): Field {
  const { label, help, type } = option;
  if (type === "TYPE_CHOICE") return choiceField(option);
  if (type === "TYPE_SWITCH") return new Field(label, h("input", { type: "checkbox" }), help);
  if (type === "TYPE_MESSAGE") return fileField(label, help);
  const hint = dotted(help, capitalized(option.range), option.list && "Commas between them");
  return textField(label, option.default_value || capitalized(option.default_rule), hint);
}

export function describedField(option: OptionDescription): Field {
  const field = unnamedField(option);
  // The server's errors know it by this name.
  field.control.name = option.name;
  return field;
}

export function optionField(name: FormOption): Field {
  return describedField(optionNamed(name));
}

/** For an option that takes one column of the data. */
export function columnField(name: FormOption): Field {
  const field = describedField({ ...optionNamed(name), type: "TYPE_COLUMN" });
  field.control.setAttribute("list", COLUMN_NAMES);
  return field;
}
