// Uploads the files of a form.

import { ChangedFileError } from "../api/file-chunks";
import { ApiError } from "../api/http";
import type { Dataset, UploadHeader } from "../api/messages";
import { sendUpload, type Tracker, type Upload } from "../api/upload";
import { type Attachment, setOption } from "./reading";
import { blamed } from "./refusal";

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

/** A refusal is blamed on the file in which the fault lies, unless an option of it is named. */
export async function sendFiles(
  upload: Upload,
  owners: Owners,
  tracker: Tracker,
): Promise<Dataset> {
  try {
    return await sendUpload(upload, tracker);
  } catch (error) {
    const owner = liesInResponse(error, upload) ? owners.response : owners.features;
    throw blamed(error, owners.hasOptions ? { last: owner } : { first: owner });
  }
}

/** Some messages hold their `Values` further in. */
function holderOf(message: string, values: object): object {
  if (message === "Groups") return { labels: values };
  return message === "Start" ? { point: { coefficients: values } } : values;
}

/** Uploads files with a value for each row or feature, and names them in `message`. */
export async function attachValues(
  message: object,
  attachments: Attachment[],
  purpose: UploadHeader["purpose"],
  tracker: Tracker,
): Promise<void> {
  for (const { option, file } of attachments) {
    const upload = { header: { source: { values: {} }, purpose }, response: file };
    const owners = { features: option.name, response: option.name, hasOptions: false };
    const { id } = await sendFiles(upload, owners, tracker);
    setOption(message, option, holderOf(option.message, { dataset_id: id }));
  }
}
