// Work that goes on when the user leaves the page that began it.

import { sessionEnd } from "../api/http";
import type { UploadObserver } from "../api/upload";
import { type Child, h, patch } from "../base/dom";
import { sentence } from "../base/format";
import { button } from "./buttons";
import { showToast } from "./toasts";

/** Shows the progress of the uploads that `work` makes, on every page, with a way to stop them. */
export async function withProgress<T>(work: (observer: UploadObserver) => Promise<T>): Promise<T> {
  const [stop, done] = [new AbortController(), new AbortController()];
  const bar = h("progress", { ariaLabel: "Upload" });
  const text = h("span", { ariaLive: "off" });
  const stopButton = button("Stop", () => {
    stop.abort();
  });
  let toast: HTMLElement | undefined;
  const onProgress = (name: string, share: number): void => {
    toast ??= showToast(h("div", "parts", text, bar), stopButton);
    bar.value = share;
    patch(text, share < 1 ? `Uploading ${name}, ${Math.floor(100 * share)}%` : `Reading ${name}`);
  };
  const askFirst = (event: Event): void => {
    event.preventDefault();
  };
  addEventListener("beforeunload", askFirst, {
    signal: AbortSignal.any([done.signal, sessionEnd]),
  });
  try {
    return await work({ signal: stop.signal, onProgress });
  } finally {
    done.abort();
    toast?.remove();
  }
}

/** Says how such work ended, in a toast that stays until the user closes it or follows its link. */
export function announce(message: string, link?: Child): void {
  const close = (): void => {
    toast.remove();
  };
  const toast = showToast(h("span", {}, sentence(message), " ", link), button("Close", close));
  toast.querySelector("a")?.addEventListener("click", close);
}

/** Goes to `href`, unless the user has left the page of `stay`, in which case it only offers to. */
export function openOrOffer(href: string, what: string, stay: AbortSignal): void {
  if (stay.aborted) announce(`${what} was submitted`, h("a", { href }, "Open it"));
  else location.hash = href;
}
