// A job's server-sent events. They are read with fetch, since an EventSource cannot send a token.

import { queryString } from "../base/links";
import { ApiError, send } from "./http";
import type { ErrorDetails, JobUpdate } from "./messages";
import { jobPath } from "./routes";

/** The server sends something at least every 15 s. */
const LONGEST_SILENCE_MS = 40_000;

/** Returns nothing for a comment. */
function parseEvent(event: string): JobUpdate | undefined {
  const lines = event.split("\n");
  const data = lines.find((line) => line.startsWith("data: "))?.slice("data: ".length);
  if (data === undefined) return undefined;
  if (!lines.includes("event: failure")) return JSON.parse(data) as JobUpdate;
  throw new ApiError(500, JSON.parse(data) as ErrorDetails);
}

/**
 * Yields a job's updates until it ends or the connection breaks. It also stops once the tab is hidden,
 * because all tabs share the browser's six connections to the server.
 */
export async function* watchJob(
  id: string,
  query: { after_iteration: number; resolution: number },
  signal: AbortSignal,
): AsyncGenerator<JobUpdate> {
  if (document.hidden) return;
  const line = new AbortController();
  const hangUp = (): void => {
    line.abort();
  };
  const response = await send(`${jobPath(id)}/events${queryString(query)}`, { signal });
  const reader = response.body
    ?.pipeThrough(new TextDecoderStream(), { signal: line.signal })
    .getReader();
  document.addEventListener("visibilitychange", hangUp, { signal: line.signal });
  try {
    for (let unfinished = ""; ; ) {
      const watchdog = setTimeout(hangUp, LONGEST_SILENCE_MS);
      const chunk = await reader?.read().catch(() => undefined);
      clearTimeout(watchdog);
      if (!chunk || chunk.done) return;
      const events = (unfinished + chunk.value).split("\n\n");
      unfinished = events.pop() ?? "";
      yield* events.map(parseEvent).filter((update) => update !== undefined);
    }
  } finally {
    hangUp();
  }
}
