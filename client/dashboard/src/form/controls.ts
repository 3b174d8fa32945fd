// The field for an option. Its label, help, default and kind of control follow from its description.

import type { OptionDescription } from "../api/messages";
import { h } from "../base/dom";
import { capitalized, dotted } from "../base/format";
import { choiceOf } from "../model/options";
import { Field, type MenuItem, setItems, textInput } from "../widgets/field";
import { FileChooser } from "../widgets/file-chooser";
import { Picker } from "../widgets/picker";
import { COLUMN, type Draft, SOURCES, takesOnlyFile } from "./draft";

export interface Control {
  field: Field;
  /** Makes the field show what the draft has. */
  refresh: () => void;
}

/** What the data offers for an option, such as its columns. */
export interface Suggestions {
  names: string[];
  /** Whether no other name could be right. */
  complete: boolean;
}

export interface Context {
  draft: Draft;
  suggest: (option: OptionDescription) => Suggestions;
}

export function hintOf({ help, range, default_rule: rule }: OptionDescription): string {
  return dotted(help, capitalized(range), rule && `Default: ${rule}`);
}

/** The default as it is written, unless another option may have replaced it. */
function defaultOf(option: OptionDescription, draft: Draft): string {
  const other = draft.named(option.default_unless);
  return other && draft.isGiven(other) ? "" : option.default_value;
}

/** Binds a text box to an entry. Returns the function that refreshes it. */
export function bindText(
  input: HTMLInputElement,
  draft: Draft,
  option: OptionDescription,
  part = "",
): () => void {
  input.oninput = () => {
    draft.set(option, input.value, part);
  };
  return () => {
    if (input.value !== draft.text(option, part)) input.value = draft.text(option, part);
  };
}

function textControl(option: OptionDescription, { draft }: Context): Control {
  const input = textInput();
  const showText = bindText(input, draft, option);
  const hint = dotted(hintOf(option), option.list && "Commas between them");
  const refresh = (): void => {
    input.placeholder = defaultOf(option, draft);
    showText();
  };
  return { field: new Field(option.label, input, hint), refresh };
}

function checkbox(option: OptionDescription, { draft }: Context): Control {
  const input = h("input", { type: "checkbox" });
  input.onchange = () => {
    draft.set(option, input.checked ? "true" : "");
  };
  const refresh = (): void => {
    input.checked = draft.isGiven(option);
  };
  return { field: new Field(option.label, input, option.help), refresh };
}

function listControl(option: OptionDescription, { draft, suggest }: Context): Control {
  const picker = new Picker(option.label, (picked) => {
    draft.set(option, picked);
  });
  const refresh = (): void => {
    const { names, complete } = suggest(option);
    const offered = names.map((name): MenuItem => [name, name]);
    picker.show(draft.list(option), offered, !complete);
  };
  const hint = dotted(hintOf(option), option.default_value && `Default: ${option.default_value}`);
  return { field: new Field(option.label, picker.menu, hint, [picker.element]), refresh };
}

function chooserFor(option: OptionDescription, draft: Draft): FileChooser {
  return new FileChooser(option.label, (file) => {
    draft.setFile(option, file);
  });
}

function fileControl(option: OptionDescription, { draft }: Context): Control {
  const chooser = chooserFor(option, draft);
  const refresh = (): void => {
    chooser.show(draft.file(option), draft.isGiven(option));
  };
  return { field: new Field(option.label, chooser.input, option.help, [chooser.element]), refresh };
}

function defaultItem(option: OptionDescription, draft: Draft): MenuItem {
  const usual = choiceOf(option, defaultOf(option, draft));
  if (usual) return ["", `Default: ${usual.label}`];
  const isAddition = option.type === "TYPE_MESSAGE" && option.message !== "Start";
  return ["", isAddition ? "None" : "Default"];
}

function columnItems(option: OptionDescription, { draft, suggest }: Context): MenuItem[] {
  if (option.type !== "TYPE_COLUMN" && option.shorthand !== "TYPE_COLUMN") return [];
  const [{ names, complete }, source] = [suggest(option), draft.text(option)];
  // A chosen column stays in the menu even if the data now lacks it, so that its error makes sense.
  const picked = source.startsWith(COLUMN) ? [source.slice(COLUMN.length)] : [];
  const items = [...new Set([...names, ...picked])].map((name): MenuItem => [COLUMN + name, name]);
  if (!complete || source === SOURCES.typed) items.unshift([SOURCES.typed, "Type a name…"]);
  return items;
}

function menuItems(option: OptionDescription, context: Context): MenuItem[] {
  const { type, choices, shorthand } = option;
  const items = choices.map(({ word, label }): MenuItem => [word, label]);
  if (type === "TYPE_SWITCH") items.push(["true", "Yes"], ["false", "No"]);
  if (context.draft.text(option, "kept")) items.push([SOURCES.kept, "As in the earlier job"]);
  if (shorthand === "TYPE_NUMBER") items.push([SOURCES.number, "One number for all"]);
  if (type === "TYPE_MESSAGE") items.push([SOURCES.file, "From a file"]);
  return [defaultItem(option, context.draft), ...items, ...columnItems(option, context)];
}

/** A menu of choices and sources. A source that needs a text or a file has its control below. */
function menuControl(option: OptionDescription, context: Context): Control {
  const [{ draft }, { label }] = [context, option];
  const [menu, input, chooser] = [h("select"), textInput(), chooserFor(option, draft)];
  menu.onchange = () => {
    draft.set(option, menu.value);
  };
  chooser.input.ariaLabel = `${label}: file`;
  input.ariaLabel = `${label}: ${option.shorthand === "TYPE_NUMBER" ? "number" : "name"}`;
  const showText = bindText(input, draft, option, "text");
  const refresh = (): void => {
    setItems(menu, menuItems(option, context));
    menu.value = draft.text(option);
    input.hidden = menu.value !== SOURCES.typed && menu.value !== SOURCES.number;
    chooser.element.hidden = menu.value !== SOURCES.file;
    showText();
    chooser.show(draft.file(option));
  };
  return { field: new Field(label, menu, hintOf(option), [menu, input, chooser.element]), refresh };
}

export function controlFor(option: OptionDescription, context: Context): Control {
  switch (option.type) {
    case "TYPE_SWITCH":
      return (option.default_rule ? menuControl : checkbox)(option, context);
    case "TYPE_INTEGER":
    case "TYPE_NUMBER":
      return textControl(option, context);
    case "TYPE_TEXT":
      return (option.list ? listControl : textControl)(option, context);
    default: {
      if (option.list) return listControl(option, context);
      const isFile = takesOnlyFile(option) && !context.draft.text(option, "kept");
      return (isFile ? fileControl : menuControl)(option, context);
    }
  }
}
