import { type Child, h } from "../base/dom";
import { report } from "./toasts";

type Look = "" | "primary" | "danger" | "quiet";

/** Runs `action`, unless `element` is busy with one. Unlike a disabled one, it keeps its focus. */
export async function whileBusy(element: HTMLElement, action: () => unknown): Promise<void> {
  if (element.ariaBusy) return;
  element.ariaBusy = "true";
  try {
    await action();
  } catch (error) {
    report(error);
  } finally {
    element.ariaBusy = null;
  }
}

export function button(label: Child, action: () => unknown, look: Look = ""): HTMLButtonElement {
  const element = h("button", { type: "button", className: `button ${look}` }, label);
  element.onclick = () => whileBusy(element, action);
  return element;
}

export function linkButton(label: string, href: string, look: Look = ""): HTMLAnchorElement {
  return h("a", { href, className: `button ${look}` }, label);
}
