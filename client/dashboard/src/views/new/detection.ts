// What the server found in the data.

import type { DataColumn, Dataset } from "../../api/messages";
import { type Child, h, patch } from "../../base/dom";
import { count, dotted, firstFew, plural, rounded, sentence } from "../../base/format";
import { textOf } from "../../model/server-text";
import { enumWords, responseInWords, responsesInWords, shapeOf } from "../../model/names";
import { NameTable } from "../../widgets/name-table";

const MOST_LABELS = 6;

const ROLES: Record<string, string | undefined> = {
  KIND_NUMBER: "Feature",
  KIND_CATEGORY: "Category",
  KIND_RESPONSE: "Response",
  KIND_SIDE: "Set aside",
  KIND_ROW_NAMES: "Row names",
  KIND_DROPPED: "Left out",
};

function formatOf({ format, dialect }: Dataset): string {
  const delimiter = enumWords(dialect?.delimiter, "DELIMITER");
  if (!dialect || !delimiter) return format;
  return dotted(
    `${delimiter}-separated table`,
    dialect.decimal === "DECIMAL_COMMA" && "decimal comma",
    dialect.encoding,
  );
}

function responseOf(dataset: Dataset): string {
  const { has_response, labels, responses } = dataset;
  if (!has_response) return "It has no response. Choose a labels file.";
  if (responses.length > 0) return responsesInWords(responses);
  const few = labels.length > 0 && labels.length <= MOST_LABELS;
  const values = few ? ` Its values are ${labels.join(", ")}.` : "";
  return (responseInWords(dataset) || "It has a response.") + values;
}

function valuesOf({ kind, mean, levels, level_count: all }: DataColumn): string {
  if (kind === "KIND_NUMBER") return `Mean ${rounded(Number(mean), 4)}`;
  if (levels.length === 0) return "";
  const isWhole = levels.length === Number(all);
  return isWhole ? firstFew(levels) : `${plural(Number(all), "level")}, such as ${levels[0] ?? ""}`;
}

export class Detection {
  private readonly findings = h("div", { className: "parts", role: "status" });
  private readonly columns = new NameTable("Columns", "column", 20);
  private readonly summary = h("summary", {}, "What became of each column");
  private readonly details = h("details", {}, this.summary, this.columns.element);
  readonly element = h(
    "div",
    { className: "detection", hidden: true },
    this.findings,
    this.details,
  );

  /** Shows a remark alone, or nothing. */
  say(remark?: string): void {
    this.present(remark ? [h("p", "soft", remark)] : []);
    this.details.hidden = true;
  }

  show(dataset: Dataset, isStandardized: boolean): void {
    const notes = dataset.notes
      .filter(({ kind }) => !(kind === "KIND_SCALES" && isStandardized))
      .map((note) =>
        h("p", note.kind === "KIND_ACTION" ? "note" : "note warning", sentence(textOf(note))),
      );
    this.present([
      h("p", {}, h("b", {}, shapeOf(dataset)), h("span", "soft", ` · ${formatOf(dataset)}`)),
      h("p", {}, responseOf(dataset)),
      ...notes,
    ]);
    this.details.hidden = dataset.columns.length === 0;
    const isWhole = dataset.columns.length >= Number(dataset.column_count);
    this.columns.show({
      columns: [["Column", "feature"], ["Role"], ["Values", "feature"], ["Missing", "number"]],
      items: dataset.columns,
      namesOf: ({ name }) => [name],
      cellsOf: (column) => [
        column.name,
        ROLES[column.kind],
        valuesOf(column),
        count(Number(column.missing_count)),
      ],
      caption: isWhole ? "columns" : `listed columns, of ${count(Number(dataset.column_count))}`,
    });
  }

  private present(content: Child[]): void {
    this.element.hidden = content.length === 0;
    patch(this.findings, ...content);
  }
}
