// Uploads the files of a form.

import { ChangedFileError } from "../api/file-chunks";
import { ApiError } from "../api/http";
import type { Dataset, UploadHeader } from "../api/messages";
import { sendUpload, type UploadObserver, type Upload } from "../api/upload";
import { type Attachment, setOption } from "./to-message";
import { toFormError } from "./form-error";

/** The options that an upload's files were chosen for. */
export interface Owners {
  features: string;
  response?: string;
  /** Whether an option that the server names is one of this upload's. */
  hasOptions: boolean;
}

function liesInResponse(error: unknown, { features, response }: Upload): boolean {
  if (error instanceof ChangedFileError) return error.file === response;
  const name = error instanceof ApiError && error.details.place?.file;
  return response !== undefined && name === response.name && name !== features?.name;
}

/** An error is shown beside the faulty file, or beside an option of it that the server names. */
export async function sendFiles(
  upload: Upload,
  owners: Owners,
  observer: UploadObserver,
): Promise<Dataset> {
  try {
    return await sendUpload(upload, observer);
  } catch (error) {
    const owner = liesInResponse(error, upload) ? owners.response : owners.features;
    throw toFormError(error, owners.hasOptions ? { last: owner } : { first: owner });
  }
}

/** Wraps `values` for the options whose messages hold them in a nested field. */
function holderOf(message: string, values: object): object {
  if (message === "Groups") return { labels: values };
  return message === "Start" ? { point: { coefficients: values } } : values;
}

/** Uploads files with a value for each row or feature, and names them in `message`. */
export async function attachValues(
  message: object,
  attachments: Attachment[],
  purpose: UploadHeader["purpose"],
  observer: UploadObserver,
): Promise<void> {
  for (const { option, file } of attachments) {
    const upload = { header: { source: { values: {} }, purpose }, response: file };
    const owners = { features: option.name, response: option.name, hasOptions: false };
    const { id } = await sendFiles(upload, owners, observer);
    setOption(message, option, holderOf(option.message, { dataset_id: id }));
  }
}
