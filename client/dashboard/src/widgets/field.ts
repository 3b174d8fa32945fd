// The fields of forms.

import { h } from "../base/dom";

type Control = HTMLInputElement | HTMLSelectElement;

let fields = 0;

/** A control with its label, a hint, and room for an error. */
export class Field<Kind extends Control = Control> {
  readonly element: HTMLElement;
  private readonly label: HTMLElement;
  private readonly hint: HTMLElement;
  private readonly error = h("p", { className: "field-error", role: "alert" });

  constructor(
    label: string,
    readonly control: Kind,
    hint = "",
  ) {
    const id = (control.id = `field-${++fields}`);
    this.label = h("label", { htmlFor: id }, label);
    this.hint = h("p", { className: "field-hint", id: `${id}-hint` }, hint);
    this.error.id = `${id}-error`;
    control.setAttribute("aria-describedby", `${this.error.id} ${this.hint.id}`);
    control.addEventListener("input", () => {
      this.setError("");
    });
    this.element = h("div", "field", this.label, control, this.error, this.hint);
  }

  get value(): string {
    return this.control.value.trim();
  }

  get shown(): boolean {
    return this.element.closest("[hidden]") === null;
  }

  set shown(shown: boolean) {
    this.element.hidden = !shown;
  }

  /** Nothing if the field is empty or hidden. Throws a `FieldError` for text that is no number. */
  number(kind: "number" | "whole number" = "number"): number | undefined {
    if (!this.shown || this.value === "") return undefined;
    const value = Number(this.value);
    if (kind === "number" ? Number.isFinite(value) : Number.isSafeInteger(value)) return value;
    throw new FieldError(this, `"${this.value}" is not a ${kind}`);
  }

  /** The items between its commas. */
  list(): string[] {
    const items = this.value.split(",").map((item) => item.trim());
    return items.filter(Boolean);
  }

  describe(label: string, hint: string): void {
    this.label.textContent = label;
    this.hint.textContent = hint;
  }

  setError(message: string): void {
    this.error.textContent = message;
    this.control.ariaInvalid = message ? "true" : null;
  }
}

/** A failure that belongs beside a field. */
export class FieldError extends Error {
  constructor(
    readonly field: Field,
    message: string,
  ) {
    super(message);
  }
}

export function textField(label: string, placeholder = "", hint = ""): Field<HTMLInputElement> {
  const input = h("input", { type: "text", placeholder, autocomplete: "off", spellcheck: false });
  return new Field(label, input, hint);
}

export function selectField(
  label: string,
  options: Record<string, string>,
  hint = "",
): Field<HTMLSelectElement> {
  const items = Object.entries(options).map(([value, text]) => new Option(text, value));
  return new Field(label, h("select", {}, ...items), hint);
}

export function checkField(label: string, checked: boolean, hint = ""): Field<HTMLInputElement> {
  return new Field(label, h("input", { type: "checkbox", checked }), hint);
}

export function fileField(label: string, hint: string): Field<HTMLInputElement> {
  return new Field(label, h("input", { type: "file" }), hint);
}

export function fieldGrid(...all: Field[]): HTMLElement {
  return h("div", "fields", ...all.map((field) => field.element));
}
