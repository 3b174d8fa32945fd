// Reads a chosen file, which may have changed on the disk since it was chosen.

/** The most that the server takes at once. */
const CHUNK_BYTES = 1 << 20;

export class ChangedFileError extends Error {
  constructor(readonly file: File) {
    super(`${file.name} has changed or gone since it was chosen; choose it again`);
  }
}

/**
 * Chromium refuses to read a changed file. Firefox reads it, but its slices end at the old size, so
 * only a stream shows that the file has grown.
 */
export async function* chunksOf(file: File): AsyncGenerator<Blob> {
  const reader = file.stream().getReader();
  let [waiting, size] = [new Blob(), 0];
  try {
    for (;;) {
      const piece = await reader.read().catch(() => undefined);
      if (!piece) throw new ChangedFileError(file);
      if (piece.done) break;
      size += piece.value.length;
      waiting = new Blob([waiting, piece.value]);
      for (; waiting.size >= CHUNK_BYTES; waiting = waiting.slice(CHUNK_BYTES)) {
        yield waiting.slice(0, CHUNK_BYTES);
      }
    }
  } finally {
    reader.cancel().catch(() => undefined);
  }
  if (size !== file.size) throw new ChangedFileError(file);
  if (waiting.size > 0) yield waiting;
}
