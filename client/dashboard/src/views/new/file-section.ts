import type { Dataset } from "../../api/messages";
import { sizeOf, type Upload, uploadDataset } from "../../api/upload";
import { h, patch } from "../../base/dom";
import { Latest, untilReleased } from "../../base/timing";
import { FieldError, fieldGrid, fileField, selectField, textField } from "../../widgets/field";
import { messageOf, report } from "../../widgets/toasts";
import { blamed, type Suspect } from "./refusals";
import { detection } from "./detection";

/** A preview costs an upload of its own, so a larger file gets none. */
const LARGEST_PREVIEW_BYTES = 100e6;

/** A file to upload, how to read it, and what the server finds in it. */
export class FileSection {
  private readonly fields = {
    file: fileField("Data file", "CSV, LIBSVM, Matrix Market, NumPy or IDX, plain or compressed"),
    labels: fileField("Labels file", "If the data file has no response"),
    target: textField("Response column", "The last one"),
    drop: textField("Columns to leave out", "None", "Names, with commas between them"),
    missing: selectField("Missing values", {
      MISSING_REFUSE: "Refuse the file",
      MISSING_DROP: "Drop their rows",
      MISSING_MEAN: "Fill in the mean",
    }),
  };
  private readonly columnNames = h("datalist", { id: "column-names" });
  private readonly findings = h("div", "slot");
  readonly element: HTMLElement;

  private readonly uploads: Latest;
  private stored?: Dataset;

  constructor(signal: AbortSignal) {
    const { file, labels, target, drop, missing } = this.fields;
    target.control.setAttribute("list", this.columnNames.id);
    file.element.classList.add("wide");
    const grid = fieldGrid(file, labels, target, missing, drop);
    this.element = h("div", "stack", grid, this.findings, this.columnNames);
    this.uploads = new Latest(signal);
    this.element.onchange = () => {
      this.stored = undefined;
      this.preview().catch((error: unknown) => {
        if (error instanceof FieldError) error.field.setError(error.message);
        else report(error);
      });
    };
  }

  /** Uploads the file, unless it was already stored with the same choices, and returns its id. */
  async store(): Promise<string> {
    const upload = this.upload(false);
    if (!upload) throw new FieldError(this.fields.file, "Choose a file.");
    this.stored ??= await this.send(upload);
    return this.stored.id;
  }

  get suspects(): Suspect[] {
    return [[this.fields.labels, /no response/]];
  }

  private async preview(): Promise<void> {
    // A text field reports its change as a click elsewhere begins, and that click may submit.
    const signal = this.uploads.begin();
    await untilReleased();
    signal.throwIfAborted();
    const upload = this.upload(true);
    if (upload && sizeOf(upload) <= LARGEST_PREVIEW_BYTES) {
      await this.send(upload);
      return;
    }
    this.reset();
    patch(this.findings, upload && h("p", "note", "A file this large is read when you submit."));
  }

  private upload(inspectOnly: boolean): Upload | undefined {
    const { file, labels, target, drop, missing } = this.fields;
    const features = file.control.files?.[0];
    const reading = {
      target: target.value || undefined,
      drop: drop.list(),
      missing: missing.value,
    };
    return features && { features, labels: labels.control.files?.[0], reading, inspectOnly };
  }

  /** Abandons the upload before, and its errors. Returns the signal for the next. */
  private reset(): AbortSignal {
    for (const field of Object.values(this.fields)) field.setError("");
    return this.uploads.begin();
  }

  private async send(upload: Upload): Promise<Dataset> {
    const signal = this.reset();
    const bar = h("progress", { value: 0, ariaLabel: "Upload" });
    const text = h("span", "soft", "Uploading");
    const progress = h("div", "upload", bar, text);
    this.findings.prepend(progress);
    const onProgress = (share: number): void => {
      bar.value = share;
      patch(text, share < 1 ? `Uploading, ${Math.floor(100 * share)}%` : "Reading the file");
    };
    try {
      const dataset = await uploadDataset(upload, onProgress, signal);
      this.findings.replaceChildren(detection(dataset));
      this.columnNames.replaceChildren(...dataset.columns.map(({ name }) => new Option(name)));
      return dataset;
    } catch (error) {
      signal.throwIfAborted();
      if (upload.inspectOnly) this.findings.replaceChildren();
      throw this.blame(error, upload);
    } finally {
      progress.remove();
    }
  }

  private blame(error: unknown, upload: Upload): unknown {
    const { file, labels, target, drop, missing } = this.fields;
    // A message about a file begins with its name.
    const inLabels = upload.labels && messageOf(error).startsWith(upload.labels.name);
    return blamed(error, [
      [missing, /--missing /],
      [target, /--target/],
      [drop, /--drop/],
      [labels, /--labels/],
      [inLabels ? labels : file, /./],
    ]);
  }
}
