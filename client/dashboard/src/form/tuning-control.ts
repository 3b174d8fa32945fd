// The field of a tuning: a menu of the options that can be tuned, and the values of each.

import type { OptionDescription } from "../api/messages";
import { h } from "../base/dom";
import { capitalized, dotted } from "../base/format";
import { Field, type MenuItem, textInput } from "../widgets/field";
import { Picker } from "../widgets/picker";
import { bindText, type Control } from "./controls";
import type { Draft } from "./draft";
import { itemsOf } from "./to-message";

function valuesControl(tune: OptionDescription, tuned: OptionDescription, draft: Draft): Control {
  const { name, choices, range } = tuned;
  const label = `${tuned.label}: values to try`;
  if (choices.length === 0) {
    const input = textInput();
    const field = new Field(label, input, dotted("Commas between them", capitalized(range)));
    return { field, refresh: bindText(input, draft, tune, name) };
  }
  const picker = new Picker(label, (words) => {
    draft.set(tune, words.join(), name);
  });
  const offered = choices.map(({ word, label: text }): MenuItem => [word, text]);
  const refresh = (): void => {
    picker.show(itemsOf(draft.text(tune, name)), offered, false);
  };
  return { field: new Field(label, picker.menu, "", [picker.element]), refresh };
}

export function tuningControl(option: OptionDescription, draft: Draft): Control {
  const tunable = new Map(draft.options.filter((one) => one.tunable).map((one) => [one.name, one]));
  const offered = [...tunable].map(([name, { label }]): MenuItem => [name, label]);
  const picker = new Picker(option.label, (names) => {
    // A job that is run again names its defaults, and the values to try would have to include those.
    for (const tuned of names.flatMap((name) => tunable.get(name) ?? [])) {
      if (draft.text(tuned) === tuned.default_value) draft.set(tuned, "");
    }
    draft.set(option, names);
  });
  const rows = new Map(
    [...tunable].map(([name, one]) => [name, valuesControl(option, one, draft)]),
  );
  const refresh = (): void => {
    picker.show(draft.list(option), offered, false);
    for (const [name, row] of rows) {
      row.field.element.hidden = !draft.list(option).includes(name);
      row.refresh();
    }
  };
  const hint = "Options whose best value the cross-validation chooses too";
  const field = new Field(option.label, picker.menu, hint, [picker.element]);
  field.element.append(h("div", "parts", ...[...rows.values()].map((row) => row.field.element)));
  return { field, refresh };
}
