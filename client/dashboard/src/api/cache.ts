import { readText } from "./http";

const MOST_CHARACTERS = 16_000_000;

/** The responses by their paths, with the least recently used first. */
const responses = new Map<string, string>();

function trim(): void {
  let size = 0;
  for (const [path, text] of [...responses].reverse()) {
    size += text.length;
    if (size > MOST_CHARACTERS) responses.delete(path);
  }
}

/** As `readJson`, for a response that never changes. */
export async function readFinalJson<T>(path: string, signal?: AbortSignal): Promise<T> {
  const text = responses.get(path) ?? (await readText(path, { signal }));
  responses.delete(path);
  responses.set(path, text);
  trim();
  return JSON.parse(text) as T;
}
