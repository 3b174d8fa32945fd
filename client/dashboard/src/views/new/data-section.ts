import { ApiError } from "../../api/http";
import type { Dataset, DatasetRef, JobSpec } from "../../api/messages";
import { h } from "../../base/dom";
import { dotted, plural } from "../../base/format";
import { Observable } from "../../base/observable";
import { type Field, FieldError, fieldGrid, selectField, textField } from "../../widgets/field";
import { card } from "../../widgets/layout";
import { segmented } from "../../widgets/segmented";
import { shapeOf } from "./detection";
import { FileSection } from "./file-section";
import { optionField } from "./option-fields";
import { valuesIn } from "./values-file";

const SOURCES = { file: "Upload", stored: "Stored", synthetic: "Synthetic" };

/** Where a job's data comes from. */
export class DataSection {
  readonly element: HTMLElement;

  private readonly source = new Observable<keyof typeof SOURCES>("file");
  private readonly file: FileSection;
  private readonly stored = selectField("Dataset", {});
  private readonly kind = selectField("Problem", {
    gauss: "Gaussian recovery",
    odct: "Cosine recovery",
    logistic: "Two classes",
  });
  private readonly rows = textField("Rows", "As in the paper");
  private readonly features = textField("Features", "As in the paper");
  private readonly seed = textField("Seed", "0");
  private readonly truth = optionField("truth");

  constructor(private readonly signal: AbortSignal) {
    this.file = new FileSection(signal);
    this.stored.element.classList.add("wide");
    const panels = {
      file: this.file.element,
      stored: fieldGrid(this.stored),
      synthetic: fieldGrid(this.kind, this.rows, this.features, this.seed),
    };
    const truth = fieldGrid(this.truth);
    this.truth.element.classList.add("wide");
    this.source.watch((source) => {
      // The server knows the signal that it planted.
      truth.hidden = source === "synthetic";
      for (const [name, panel] of Object.entries(panels)) panel.hidden = name !== source;
    });
    const tabs = segmented("Source", SOURCES, this.source);
    this.element = card("Data", [tabs], h("div", {}, ...Object.values(panels)), truth);
  }

  /** Offers those of the server's datasets that can be fitted. */
  offer(datasets: Dataset[]): void {
    const options = datasets
      .filter((dataset) => dataset.has_response && Number(dataset.feature_count) > 0)
      .map((dataset) => {
        const response =
          dataset.responses.length > 0
            ? plural(dataset.responses.length, "response")
            : dataset.response && `response "${dataset.response}"`;
        const label = dotted(dataset.name, shapeOf(dataset), response, dataset.id);
        return new Option(label, dataset.id);
      });
    if (options.length === 0) options.push(new Option("The server has none yet", ""));
    this.stored.control.replaceChildren(...options);
  }

  /** Keeps these columns out of the features of a file. */
  setAside(columns: string[]): void {
    this.file.setAside(columns);
  }

  /** Uploads the files that are chosen. */
  async read(): Promise<Pick<JobSpec, "dataset" | "truth">> {
    return { truth: await valuesIn(this.truth, this.signal), dataset: await this.readDataset() };
  }

  private async readDataset(): Promise<DatasetRef> {
    switch (this.source.value) {
      case "file":
        return { id: await this.file.store() };
      case "stored":
        if (!this.stored.value) throw new FieldError(this.stored, "Upload a dataset first.");
        return { id: this.stored.value };
      case "synthetic":
        return {
          synthetic: {
            [this.kind.value]: {},
            row_count: this.rows.number("whole number"),
            feature_count: this.features.number("whole number"),
            seed: this.seed.number("whole number"),
          },
        };
    }
  }

  /** The field for a refusal of the dataset as a whole, if it has one. */
  culpritOf(error: unknown): Field | undefined {
    const gone = error instanceof ApiError && error.details.reason === "DATASET_NOT_FOUND";
    return gone && this.stored.shown ? this.stored : undefined;
  }
}
