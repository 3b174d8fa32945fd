import type { Groups } from "../../api/messages";
import { optionNamed } from "../../model/options";
import { GROUPS_BY_COLUMNS } from "../../model/wording";
import { type Field, FieldError, fileField, selectField } from "../../widgets/field";
import { valuesIn } from "./values-file";

const SOURCES = { "": "None", columns: GROUPS_BY_COLUMNS, file: "From a file" };

/** Which features enter together. */
export class GroupFields {
  private readonly source: Field;
  private readonly file = fileField("Groups file", "A label for each feature");
  readonly fields: Field[];

  constructor(private readonly signal: AbortSignal) {
    const { name, label, help } = optionNamed("groups");
    this.source = selectField(label, SOURCES, help);
    this.source.control.name = name;
    this.source.watch((source) => (this.file.shown = source === "file"));
    this.fields = [this.source, this.file];
  }

  /** Uploads the file, if that is the source. */
  async read(): Promise<Groups | undefined> {
    if (this.source.value === "columns") return { columns: {} };
    if (this.source.value !== "file") return undefined;
    const labels = await valuesIn(this.file, this.signal);
    if (!labels) throw new FieldError(this.file, "Choose a file.");
    return { labels };
  }
}
