import { sleep, untilVisible } from "../base/timing";
import { ApiError } from "./http";

const PAUSE_MS = 1000;

async function pause(): Promise<void> {
  await sleep(PAUSE_MS);
  await untilVisible();
}

/**
 * Repeats `step` after each transient failure, pausing while the tab is hidden. It rejects on any
 * other failure, and when `signal` aborts.
 */
export async function retrying<T>(step: () => Promise<T>, signal?: AbortSignal): Promise<T> {
  for (;;) {
    signal?.throwIfAborted();
    try {
      return await step();
    } catch (error) {
      if (!(error instanceof ApiError && error.isTransient)) throw error;
    }
    await pause();
  }
}

/** Repeats `step` in the same way until it returns "done". */
export async function poll(
  step: () => Promise<"done" | "again">,
  signal?: AbortSignal,
): Promise<void> {
  while ((await retrying(step, signal)) === "again") await pause();
}
