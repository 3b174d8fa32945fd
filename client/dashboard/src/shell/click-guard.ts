/** Longer than a system's double click, since people also click twice more slowly. */
const DOUBLE_CLICK_MS = 700;
const SAME_SPOT_PIXELS = 6;

/** Ignores the second half of a double click if the first has brought another control there. */
export function guardClicks(): void {
  let last: { event: MouseEvent; control: Element | null } | undefined;
  const check = (event: MouseEvent): void => {
    const fromPointer = event.isTrusted && event.detail > 0;
    if (!fromPointer || !(event.target instanceof Element)) return;
    const control = event.target.closest("a, button");
    if (control && last && control !== last.control) {
      const { timeStamp, clientX, clientY } = last.event;
      const distance = Math.hypot(event.clientX - clientX, event.clientY - clientY);
      if (event.timeStamp - timeStamp < DOUBLE_CLICK_MS && distance < SAME_SPOT_PIXELS) {
        event.preventDefault();
        event.stopPropagation();
        return;
      }
    }
    last = { event, control };
  };
  addEventListener("click", check, { capture: true });
}
