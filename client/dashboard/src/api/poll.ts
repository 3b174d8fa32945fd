import { sleep, untilVisible } from "../base/timing";
import { ApiError } from "./http";

const PAUSE_MS = 1000;

/**
 * Repeats `step` until it returns "done". It rests while the tab is hidden, and outlasts failures
 * that pass. It rejects on any other, and when `signal` aborts.
 */
export async function poll(
  step: () => Promise<"done" | "again">,
  signal?: AbortSignal,
): Promise<void> {
  for (;;) {
    signal?.throwIfAborted();
    try {
      if ((await step()) === "done") return;
    } catch (error) {
      if (!(error instanceof ApiError && error.passing)) throw error;
    }
    await sleep(PAUSE_MS);
    await untilVisible();
  }
}

/** Repeats `step` until it gets through. */
export function persist(step: () => Promise<void>, signal: AbortSignal): Promise<void> {
  return poll(() => step().then(() => "done"), signal);
}
