// The fields of forms.

import { h } from "../base/dom";

type Control = HTMLInputElement | HTMLSelectElement;

let fields = 0;
const byControl = new WeakMap<Element, Field>();

/** A control with its label, a hint, and room for an error. */
export class Field<Kind extends Control = Control> {
  readonly element: HTMLElement;
  private readonly error = h("p", { className: "field-error", role: "alert" });

  constructor(
    label: string,
    readonly control: Kind,
    hint = "",
  ) {
    const id = (control.id = `field-${++fields}`);
    const help = h("p", { className: "field-hint", id: `${id}-hint` }, hint);
    this.error.id = `${id}-error`;
    control.setAttribute("aria-describedby", `${this.error.id} ${help.id}`);
    control.addEventListener("input", () => {
      this.setError("");
    });
    this.element = h("div", "field", h("label", { htmlFor: id }, label), control, this.error, help);
    byControl.set(control, this);
  }

  get value(): string {
    return this.control.value.trim();
  }

  get ticked(): boolean {
    return this.shown && this.control.matches(":checked");
  }

  get file(): File | undefined {
    return this.control instanceof HTMLInputElement ? this.control.files?.[0] : undefined;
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

  /** Calls `listener` with the value now, and after each change. */
  watch(listener: (value: string) => void): void {
    this.control.addEventListener("change", () => {
      listener(this.value);
    });
    listener(this.value);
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

export function fileField(label: string, hint: string): Field<HTMLInputElement> {
  return new Field(label, h("input", { type: "file" }), hint);
}

export function fieldsIn(root: HTMLElement): Field[] {
  return [...root.querySelectorAll("input, select")].flatMap((one) => byControl.get(one) ?? []);
}

export function fieldGrid(...all: Field[]): HTMLElement {
  return h("div", "fields", ...all.map((field) => field.element));
}
