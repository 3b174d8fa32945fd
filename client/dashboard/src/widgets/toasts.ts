import { type Child, h } from "../base/dom";
import { sentence } from "../base/format";
import { messageOf } from "../model/server-text";

const SHOWN_MS = 10_000;

export const toasts = h("div", { className: "toasts", ariaLive: "polite" });

/** Shows a toast until it is removed. */
export function showToast(...content: Child[]): HTMLElement {
  return toasts.appendChild(h("div", "toast", ...content));
}

export function notify(message: string): void {
  const toast = showToast(sentence(message));
  setTimeout(() => {
    toast.remove();
  }, SHOWN_MS);
}

/** An abort is no failure: the user has moved on. */
export function isAbort(error: unknown): boolean {
  return error instanceof DOMException && error.name === "AbortError";
}

/** Shows a failure that has no better place. */
export function report(error: unknown): void {
  if (!isAbort(error)) notify(messageOf(error));
}
