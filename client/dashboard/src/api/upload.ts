import { ApiError, readJson, readText } from "./http";
import type { DataFile, Dataset } from "./messages";

const CHUNK_BYTES = 1 << 20;

export interface Upload {
  features: File;
  labels?: File;
  reading: DataFile;
  /** Only describes the data, which is then not stored. */
  inspectOnly: boolean;
}

export function sizeOf(upload: Upload): number {
  return upload.features.size + (upload.labels?.size ?? 0);
}

type Parts = Partial<Record<"PART_FEATURES" | "PART_RESPONSE", File>>;

async function sendParts(
  path: string,
  parts: Parts,
  signal: AbortSignal,
  onSent?: (bytes: number) => void,
): Promise<void> {
  let sent = 0;
  for (const part of ["PART_FEATURES", "PART_RESPONSE"] as const) {
    const file = parts[part] ?? new Blob();
    for (let start = 0; start < file.size; start += CHUNK_BYTES) {
      // Sent unread, a file that has changed on the disk would look like a failure of the network.
      const body = new Blob([await file.slice(start, start + CHUNK_BYTES).arrayBuffer()]);
      // A chunk is never cut short: the server could still be busy with it when told to forget all.
      await readText(`${path}/chunks?part=${part}`, { method: "POST", body });
      signal.throwIfAborted();
      sent += body.size;
      onSent?.(sent);
    }
  }
}

async function send(
  header: object,
  parts: Parts,
  signal: AbortSignal,
  onSent?: (bytes: number) => void,
): Promise<Dataset> {
  const body = JSON.stringify(header);
  const { id } = await readJson<{ id: string }>("uploads", { method: "POST", body });
  const path = `uploads/${id}`;
  try {
    await sendParts(path, parts, signal, onSent);
  } catch (error) {
    // The server has already forgotten an upload that it refused, and in time forgets any other.
    if (!(error instanceof ApiError)) readText(path, { method: "DELETE" }).catch(() => undefined);
    throw error;
  }
  const dataset = await readJson<Dataset>(`${path}/finish`, { method: "POST" });
  signal.throwIfAborted();
  return dataset;
}

export function uploadDataset(
  upload: Upload,
  onProgress: (share: number) => void,
  signal: AbortSignal,
): Promise<Dataset> {
  const header = {
    name: upload.features.name,
    response_name: upload.labels?.name,
    source: { file: upload.reading },
    inspect_only: upload.inspectOnly,
  };
  const parts = { PART_FEATURES: upload.features, PART_RESPONSE: upload.labels };
  return send(header, parts, signal, (bytes) => {
    onProgress(bytes / sizeOf(upload));
  });
}

/** Stores a file with a value for each row or feature, for a job to name. */
export function uploadValues(file: File, signal: AbortSignal): Promise<Dataset> {
  const header = { name: file.name, source: { values: {} }, purpose: "PURPOSE_JOB" };
  return send(header, { PART_RESPONSE: file }, signal);
}
