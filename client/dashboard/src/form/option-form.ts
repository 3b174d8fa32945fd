// The fields of a draft: which are in view, and beside which an error is shown.

import type { OptionDescription } from "../api/messages";
import { h, patch } from "../base/dom";
import { sentence } from "../base/format";
import type { Observable } from "../base/observable";
import { keysOf, ownerOf } from "../model/options";
import { messageOf } from "../model/server-text";
import { button } from "../widgets/buttons";
import { isAbort } from "../widgets/toasts";
import { type Context, type Control, controlFor } from "./controls";
import { FormError } from "./form-error";
import { tuningControl } from "./tuning-control";

interface Section {
  options: OptionDescription[];
  expanded: Observable<boolean>;
  toggle: HTMLElement;
  /** As in "More about the data". */
  topic: string;
}

/** Whether an option is essential, or comes with the chosen loss or penalty. */
function isProminent(option: OptionDescription): boolean {
  const causes = [ownerOf(option), ...option.only_with].map((setting) => setting?.option);
  return option.essential || causes.includes("loss") || causes.includes("penalty");
}

export class OptionForm {
  /** For a failure that belongs to no field. */
  readonly error = h("p", { className: "field-error", role: "alert" });
  private readonly controls = new Map<OptionDescription, Control>();
  private readonly sections: Section[] = [];
  /** The names of the options that stay in view, since they were given or advised. */
  private readonly revealed = new Set<string>();

  constructor(private readonly context: Context) {
    context.draft.changed.watch((option) => {
      if (option) this.controls.get(option)?.field.setError("");
      else this.reset();
      this.refresh();
    });
  }

  /** Only the prominent among `options` are in view until the section is `expanded`. */
  section(topic: string, options: OptionDescription[], expanded: Observable<boolean>): HTMLElement {
    // The deeper an option lies in its message, the fewer people need it.
    const rank = (one: OptionDescription): number => (isProminent(one) ? 0 : keysOf(one).length);
    const ordered = options.toSorted((a, b) => rank(a) - rank(b));
    const fields = ordered.map((option) => this.add(option));
    const flip = (): void => {
      for (const { name } of options) this.revealed.delete(name);
      expanded.set(!expanded.value);
      this.refresh();
    };
    const toggle = button("", flip, "quiet");
    toggle.classList.add("disclosure");
    this.sections.push({ options, expanded, toggle, topic });
    this.refresh();
    return h("div", "parts", h("div", "fields", ...fields), toggle);
  }

  /** Call it when the suggestions have changed. */
  refresh(): void {
    const { draft } = this.context;
    const active = new Set(draft.active);
    for (const option of active) if (draft.isGiven(option)) this.revealed.add(option.name);
    for (const { options, expanded, toggle, topic } of this.sections) {
      const folded = (option: OptionDescription): boolean =>
        !isProminent(option) && !this.revealed.has(option.name);
      for (const option of options) {
        const control = this.controls.get(option);
        if (!control) continue;
        control.field.element.hidden = !active.has(option) || (folded(option) && !expanded.value);
        if (!control.field.element.hidden) control.refresh();
      }
      toggle.hidden = !options.some((option) => active.has(option) && folded(option));
      toggle.ariaExpanded = String(expanded.value);
      patch(toggle, `${expanded.value ? "Less" : "More"} about ${topic}`);
    }
  }

  reveal(names: string[]): void {
    for (const name of names) this.revealed.add(name);
    this.refresh();
  }

  clearErrors(): void {
    for (const { field } of this.controls.values()) field.setError("");
    patch(this.error);
  }

  /** Shows a failure beside its field, and returns that field's control. */
  show(error: unknown): HTMLElement | undefined {
    this.clearErrors();
    if (isAbort(error)) return undefined;
    const { faultyOptions = [], advised = [] } = error instanceof FormError ? error : {};
    const options = faultyOptions.flatMap((name) => this.context.draft.named(name) ?? []);
    const option = options.find((one) => this.controls.has(one));
    this.reveal([option?.name ?? "", ...advised]);
    const field = option && this.controls.get(option)?.field;
    if (field) field.setError(sentence(messageOf(error)));
    else patch(this.error, sentence(messageOf(error)));
    return field?.control;
  }

  private add(option: OptionDescription): HTMLElement {
    const { context } = this;
    const isTuning = option.message === "Tuning";
    const control = isTuning ? tuningControl(option, context.draft) : controlFor(option, context);
    this.controls.set(option, control);
    return control.field.element;
  }

  /** For a field that its page has made by itself. */
  adopt(option: OptionDescription, control: Control): void {
    this.controls.set(option, control);
  }

  private reset(): void {
    this.revealed.clear();
    this.clearErrors();
  }
}
