import { ApiError } from "../../api/http";
import type { Dataset } from "../../api/messages";
import { sizeOf, type Upload, uploadDataset } from "../../api/upload";
import { h, patch } from "../../base/dom";
import { Latest, untilReleased } from "../../base/timing";
import { type Field, FieldError, fieldGrid, fileField } from "../../widgets/field";
import { report } from "../../widgets/toasts";
import { detection } from "./detection";
import { COLUMN_NAMES, columnField, optionField } from "./option-fields";
import { blamed } from "./refusals";

const FORMATS = "CSV, Excel, LIBSVM, Matrix Market, NumPy or IDX";

/** A preview costs an upload of its own, so a larger file gets none. */
const LARGEST_PREVIEW_BYTES = 100e6;

/** A file to upload, how to read it, and what the server finds in it. */
export class FileSection {
  private readonly fields = {
    file: fileField("Data file", `${FORMATS}, plain or compressed`),
    labels: optionField("labels"),
    target: columnField("target"),
    targets: optionField("targets"),
    missing: optionField("missing"),
    drop: optionField("drop"),
    sheet: optionField("sheet"),
    footer: optionField("skip_footer"),
    transpose: optionField("transpose"),
  };
  private readonly columnNames = h("datalist", { id: COLUMN_NAMES });
  private readonly findings = h("div", "slot");
  readonly element: HTMLElement;

  private readonly uploads: Latest;
  private stored?: Dataset;
  private sideColumns: string[] = [];

  constructor(signal: AbortSignal) {
    this.fields.file.element.classList.add("wide");
    const grid = fieldGrid(...Object.values(this.fields));
    this.element = h("div", "stack", grid, this.findings, this.columnNames);
    this.uploads = new Latest(signal);
    this.element.onchange = () => {
      this.readAgain();
    };
  }

  setAside(columns: string[]): void {
    if (JSON.stringify(columns) === JSON.stringify(this.sideColumns)) return;
    this.sideColumns = columns;
    this.readAgain();
  }

  /** Uploads the file, unless it was already stored with the same choices, and returns its id. */
  async store(): Promise<string> {
    const upload = this.upload(false);
    if (!upload) throw new FieldError(this.fields.file, "Choose a file.");
    this.stored ??= await this.send(upload);
    return this.stored.id;
  }

  private readAgain(): void {
    this.stored = undefined;
    this.preview().catch((error: unknown) => {
      if (error instanceof FieldError) error.field.setError(error.message);
      else report(error);
    });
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
    const { file, labels, target, targets, drop, missing, sheet, footer, transpose } = this.fields;
    const features = file.file;
    const reading = {
      target: target.value || undefined,
      targets: targets.list(),
      drop: drop.list(),
      side_columns: this.sideColumns,
      missing: missing.value,
      sheet: sheet.value,
      transpose: transpose.ticked,
      dialect: { skip_footer: footer.number("whole number") },
    };
    return features && { features, labels: labels.file, reading, inspectOnly };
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
      throw blamed(error, this.element, this.faultyFile(error, upload));
    } finally {
      progress.remove();
    }
  }

  /** The file in which a fault lies, for an error that names no field of the form. */
  private faultyFile(error: unknown, { features, labels }: Upload): Field {
    const name = error instanceof ApiError && error.details.place?.file;
    const inLabels = labels && name === labels.name && name !== features.name;
    return inLabels ? this.fields.labels : this.fields.file;
  }
}
