import { type Child, h } from "../base/dom";

type Control = HTMLInputElement | HTMLSelectElement;

let fields = 0;

/** A control with its label, a hint, and room for an error. */
export class Field {
  readonly element: HTMLElement;
  private readonly error = h("p", { className: "field-error", role: "alert" });

  /** `content` holds the control, if that does not stand alone. */
  constructor(
    label: string,
    readonly control: Control,
    hint: string,
    content: Child[] = [control],
  ) {
    const id = (control.id = `field-${++fields}`);
    const help = h("p", { className: "field-hint", id: `${id}-hint` }, hint);
    this.error.id = `${id}-error`;
    control.setAttribute("aria-describedby", `${this.error.id} ${help.id}`);
    const caption = h("label", { htmlFor: id }, label);
    this.element = h("div", "field", caption, ...content, this.error, help);
    this.element.addEventListener("input", () => {
      this.setError("");
    });
  }

  setError(message: string): void {
    this.error.textContent = message;
    this.control.ariaInvalid = message ? "true" : null;
  }
}

export function textInput(properties: Partial<HTMLInputElement> = {}): HTMLInputElement {
  return h("input", { type: "text", autocomplete: "off", spellcheck: false, ...properties });
}

export type MenuItem = [value: string, label: string];

/** Leaves a menu alone that has these items already, since it may be open. */
export function setItems(menu: HTMLSelectElement, items: MenuItem[]): void {
  const present = Array.from(menu.options, ({ value, textContent }) => [value, textContent]);
  if (JSON.stringify(present) === JSON.stringify(items)) return;
  menu.replaceChildren(...items.map(([value, label]) => new Option(label, value)));
}
