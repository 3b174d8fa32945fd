import { type Child, h } from "../base/dom";
import type { Observable } from "../base/observable";

let groups = 0;

/** A row of radio buttons that sets `value`. */
export function segmented<Value extends string>(
  label: string,
  options: Partial<Record<Value, Child>>,
  value: Observable<Value>,
): HTMLElement {
  const name = `segments-${++groups}`;
  const segments = (Object.keys(options) as Value[]).map((option) => {
    const input = h("input", { type: "radio", name });
    input.onchange = () => {
      value.set(option);
    };
    value.watch((current) => (input.checked = current === option));
    return h("label", {}, input, options[option]);
  });
  return h("div", { className: "segmented", role: "radiogroup", ariaLabel: label }, ...segments);
}
