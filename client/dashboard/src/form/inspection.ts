// Asks the server what is in a file, which it then does not store.

import { ApiError } from "../api/http";
import type { DataColumn, Dataset } from "../api/messages";
import { sendUpload, sizeOf, type Upload } from "../api/upload";
import type { Suggestions } from "./controls";

/** A preview costs an upload of its own at each change of the options. */
const LARGEST_PREVIEW_BYTES = 20e6;
const HEAD_BYTES = 4e6;

export function isTooLargeToPreview(upload: Upload): boolean {
  return sizeOf(upload) > LARGEST_PREVIEW_BYTES;
}

/** The whole lines at the start of a large file. */
async function headOf(file: File): Promise<File> {
  if (file.size <= HEAD_BYTES) return file;
  const bytes = new Uint8Array(await file.slice(0, HEAD_BYTES).arrayBuffer());
  return new File([bytes.subarray(0, bytes.lastIndexOf("\n".charCodeAt(0)) + 1)], file.name);
}

/**
 * Reads the start of a file for the names of its columns, whatever `reading` says about those. It
 * gives nothing if even that fails, since submitting the file will say why.
 */
export async function inspectHead(
  file: File,
  reading: object,
  signal: AbortSignal,
): Promise<Dataset | undefined> {
  const roles = { target: undefined, targets: [], drop: [], categorical: [], side_columns: [] };
  const header = {
    source: { file: { ...reading, ...roles, no_target: true } },
    inspect_only: true,
  };
  try {
    return await sendUpload({ header, features: await headOf(file) }, { signal });
  } catch (error) {
    signal.throwIfAborted();
    if (error instanceof ApiError && error.isTransient) throw error;
    return undefined;
  }
}

export function columnsOf(
  dataset: Dataset | undefined,
  fits: (column: DataColumn) => boolean = () => true,
): Suggestions {
  const { columns = [], column_count: all = 0 } = dataset ?? {};
  return {
    names: columns.filter(fits).map(({ name }) => name),
    complete: columns.length > 0 && columns.length >= Number(all),
  };
}
