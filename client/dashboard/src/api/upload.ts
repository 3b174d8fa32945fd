import { chunksOf } from "./file-chunks";
import { ApiError, readJson, readText } from "./http";
import type { Dataset, UploadHeader } from "./messages";

/** The header gets its names from the files. */
export interface Upload {
  header: UploadHeader;
  features?: File;
  response?: File;
}

/** Lets a caller follow an upload and stop it. */
export interface UploadObserver {
  signal: AbortSignal;
  /** At a share of 1, the server is reading the file. */
  onProgress?: (name: string, share: number) => void;
}

export function sizeOf({ features, response }: Upload): number {
  return (features?.size ?? 0) + (response?.size ?? 0);
}

async function sendParts(path: string, upload: Upload, observer: UploadObserver): Promise<void> {
  const parts = { PART_FEATURES: upload.features, PART_RESPONSE: upload.response };
  let sent = 0;
  for (const [part, file] of Object.entries(parts)) {
    if (!file) continue;
    for await (const body of chunksOf(file)) {
      // A chunk is never aborted, or the server might still be storing it when the DELETE arrives.
      await readText(`${path}/chunks?part=${part}`, { method: "POST", body });
      observer.signal.throwIfAborted();
      sent += body.size;
      observer.onProgress?.(file.name, Math.min(sent / sizeOf(upload), 1));
    }
  }
}

export async function sendUpload(upload: Upload, observer: UploadObserver): Promise<Dataset> {
  const { header, features, response } = upload;
  const names = { name: (features ?? response)?.name, response_name: features && response?.name };
  const body = JSON.stringify({ ...header, ...names });
  const { id } = await readJson<{ id: string }>("uploads", { method: "POST", body });
  const path = `uploads/${id}`;
  try {
    await sendParts(path, upload, observer);
  } catch (error) {
    // The server has already forgotten an upload that it refused, and in time forgets any other.
    if (!(error instanceof ApiError)) readText(path, { method: "DELETE" }).catch(() => undefined);
    throw error;
  }
  const dataset = await readJson<Dataset>(`${path}/finish`, { method: "POST" });
  observer.signal.throwIfAborted();
  return dataset;
}
