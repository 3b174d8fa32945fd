import { sleep, untilVisible } from "../base/timing";
import { ApiError } from "./http";

const PAUSE_MS = 1000;

async function pause(): Promise<void> {
  await sleep(PAUSE_MS);
  await untilVisible();
}

/**
 * Repeats `step` until it gets through. It rests while the tab is hidden, and outlasts failures that
 * pass. It rejects on any other, and when `signal` aborts.
 */
export async function persist<T>(step: () => Promise<T>, signal?: AbortSignal): Promise<T> {
  for (;;) {
    signal?.throwIfAborted();
    try {
      return await step();
    } catch (error) {
      if (!(error instanceof ApiError && error.passing)) throw error;
    }
    await pause();
  }
}

/** Repeats `step` in the same way until it returns "done". */
export async function poll(
  step: () => Promise<"done" | "again">,
  signal?: AbortSignal,
): Promise<void> {
  while ((await persist(step, signal)) === "again") await pause();
}
