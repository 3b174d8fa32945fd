// A snapshot of the form, which uploads its files and submits its job while the form may change.

import { ApiError } from "../../api/http";
import type { DataFile, DatasetRef, JobSpec } from "../../api/messages";
import { submitJob } from "../../api/submission";
import type { UploadObserver, Upload } from "../../api/upload";
import { attachValues, type Owners, sendFiles } from "../../form/attachments";
import type { Draft } from "../../form/draft";
import {
  type Attachment,
  attachmentsIn,
  messageIn,
  setOption,
  sideColumnsIn,
} from "../../form/to-message";
import { toFormError, FormError } from "../../form/form-error";
import { runAllMethods, type MethodRuns } from "../../model/method-runs";
import { DATA_FILE, STORED } from "./options";

export const DATA_OWNERS: Owners = { features: "data", response: "labels", hasOptions: true };
const TEST_OWNERS: Owners = { features: "test", response: "test_labels", hasOptions: false };

export function readingIn(draft: Draft): DataFile {
  return { ...messageIn(draft, "DataFile"), side_columns: sideColumnsIn(draft) };
}

/** Nothing until a file is chosen. */
export function uploadIn(draft: Draft): Upload | undefined {
  const [features, response] = [draft.fileOf("data"), draft.fileOf("labels")];
  return features && { header: { source: { file: readingIn(draft) } }, features, response };
}

function dataIn(draft: Draft): Upload | DatasetRef {
  const source = draft.wordOf("source");
  if (source === "synthetic") return { synthetic: messageIn(draft, "SyntheticDataset") };
  const data = source === "stored" ? draft.text(STORED) : uploadIn(draft);
  if (data) return typeof data === "string" ? { id: data } : data;
  if (source === "stored") throw new FormError("choose a dataset", [STORED.name]);
  throw new FormError("choose a file", [DATA_FILE.name]);
}

export class JobRequest {
  private readonly data: Upload | DatasetRef;
  private readonly spec: object;
  private readonly compares: boolean;
  private attachments: Attachment[];

  /** Throws a `FormError` for what cannot be sent. */
  constructor(draft: Draft) {
    this.data = dataIn(draft);
    this.spec = messageIn(draft, "JobSpec");
    this.attachments = attachmentsIn(draft, "JobSpec");
    this.compares = draft.wordOf("compare") === "true";
  }

  /** Each attempt sends its files again, since the server may have dropped them. */
  async place(observer: UploadObserver): Promise<MethodRuns | string> {
    const dataset = await this.sendData(observer);
    await this.sendTestData(dataset, observer);
    await attachValues(this.spec, this.attachments, "PURPOSE_JOB", observer);
    const spec: JobSpec = { ...this.spec, dataset };
    try {
      return this.compares ? await runAllMethods(spec) : (await submitJob(spec)).id;
    } catch (error) {
      const isGone = error instanceof ApiError && error.details.reason === "DATASET_NOT_FOUND";
      throw toFormError(error, { last: isGone ? STORED.name : "" });
    }
  }

  private take(name = ""): Attachment | undefined {
    const found = this.attachments.find(({ option }) => option.name === name);
    this.attachments = this.attachments.filter((other) => other !== found);
    return found;
  }

  private async sendData(observer: UploadObserver): Promise<DatasetRef> {
    if (!("header" in this.data)) return this.data;
    // The labels travel with the file.
    this.take(DATA_OWNERS.response);
    return { id: (await sendFiles(this.data, DATA_OWNERS, observer)).id };
  }

  private async sendTestData({ id: like }: DatasetRef, observer: UploadObserver): Promise<void> {
    const test = this.take(TEST_OWNERS.features);
    if (!test) return;
    const upload: Upload = {
      header: { source: { file: { like_dataset_id: like } }, purpose: "PURPOSE_JOB" },
      features: test.file,
      response: this.take(TEST_OWNERS.response)?.file,
    };
    setOption(this.spec, test.option, { id: (await sendFiles(upload, TEST_OWNERS, observer)).id });
  }
}
