import { h } from "../base/dom";
import { button } from "../widgets/buttons";
import type { Viewport } from "./chart";

/** Says how to zoom, and after that offers the way back. */
export function zoomControls(
  viewport: Viewport,
  signal: AbortSignal,
  advice = "Drag to zoom",
): HTMLElement {
  const hint = h("span", "soft hint", advice);
  const reset = button("Reset zoom", () => {
    viewport.zoom.set(undefined);
  });
  viewport.zoom.watch((range) => {
    hint.hidden = range !== undefined;
    reset.hidden = range === undefined;
  }, signal);
  return h("span", {}, hint, reset);
}
