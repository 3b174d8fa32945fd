import type { PageContext } from "../base/page-context";

/**
 * Returns to where the page was scrolled to, as its content arrives, and notes the place when the
 * page is left. The browser would try before there is any content.
 */
export function keepScroll({ root, memory, signal }: PageContext): void {
  history.scrollRestoration = "manual";
  const wanted = memory.recall("scroll", 0);
  const growth = new ResizeObserver(() => {
    scrollTo(0, wanted);
    if (scrollY >= wanted - 1) growth.disconnect();
  });
  growth.observe(root);
  const giveUp = (): void => {
    growth.disconnect();
  };
  for (const input of ["wheel", "pointerdown", "keydown"]) {
    addEventListener(input, giveUp, { signal, passive: true });
  }
  const note = (): void => {
    giveUp();
    memory.keep("scroll", scrollY);
  };
  addEventListener("pagehide", note, { signal });
  signal.addEventListener("abort", note);
}
