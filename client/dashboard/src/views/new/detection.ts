import type { Dataset } from "../../api/messages";
import { h } from "../../base/dom";
import { dotted, plural, sentence } from "../../base/format";
import { enumWords } from "../../model/words";
import { inFormWords } from "./refusals";

const MOST_LABELS = 6;

export function shapeOf({ row_count: rows, feature_count: features }: Dataset): string {
  return `${plural(Number(rows), "row")} × ${plural(Number(features), "feature")}`;
}

function formatOf({ format, dialect }: Dataset): string {
  if (!dialect) return format;
  return dotted(
    `${enumWords(dialect.delimiter, "DELIMITER")}-separated table`,
    dialect.decimal === "DECIMAL_COMMA" && "decimal comma",
    dialect.encoding,
  );
}

function responseOf({ has_response, columns, labels }: Dataset): string {
  if (!has_response) return "It has no response. Choose a labels file.";
  const column = columns.find(({ kind }) => kind === "KIND_RESPONSE");
  const few = labels.length > 0 && labels.length <= MOST_LABELS;
  const where = column ? `The response is the column "${column.name}"` : "It has a response";
  return `${where}${few ? `, with the values ${labels.join(", ")}` : ""}.`;
}

/** What the server found in a file. */
export function detection(dataset: Dataset): HTMLElement {
  const notes = dataset.notes.map(({ kind, text }) =>
    h("p", kind === "KIND_ACTION" ? "note" : "note warning", sentence(inFormWords(text))),
  );
  return h(
    "div",
    { className: "detection", role: "status" },
    h("p", {}, h("b", {}, shapeOf(dataset)), h("span", "soft", ` · ${formatOf(dataset)}`)),
    h("p", {}, responseOf(dataset)),
    ...notes,
  );
}
