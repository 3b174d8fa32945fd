import type { Dataset } from "../../api/messages";
import { h } from "../../base/dom";
import { dotted, plural, sentence } from "../../base/format";
import { textOf } from "../../model/wording";
import { enumWords, responseInWords, responsesInWords } from "../../model/words";

const MOST_LABELS = 6;

export function shapeOf({ row_count: rows, feature_count: features }: Dataset): string {
  return `${plural(Number(rows), "row")} × ${plural(Number(features), "feature")}`;
}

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

/** What the server found in a file. */
export function detection(dataset: Dataset): HTMLElement {
  const notes = dataset.notes.map((note) =>
    h("p", note.kind === "KIND_ACTION" ? "note" : "note warning", sentence(textOf(note))),
  );
  return h(
    "div",
    { className: "detection", role: "status" },
    h("p", {}, h("b", {}, shapeOf(dataset)), h("span", "soft", ` · ${formatOf(dataset)}`)),
    h("p", {}, responseOf(dataset)),
    ...notes,
  );
}
