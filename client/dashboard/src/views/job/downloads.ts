import type { Iteration, Job } from "../../api/messages";
import { getIterations, getJobFile, type JobFile } from "../../api/routes";
import { h } from "../../base/dom";
import { hasGrid } from "../../model/grid";
import { button } from "../../widgets/buttons";
import { card } from "../../widgets/layout";

/** The finest that the server offers. */
const RESOLUTION = 10_000;
/** A browser may still be reading a blob some time after the click. */
const BLOB_LIFE_MS = 60_000;

/** A plain link to the server would not carry the token. */
function save(name: string, content: BlobPart): void {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  h("a", { href, download: name }).click();
  setTimeout(() => {
    URL.revokeObjectURL(href);
  }, BLOB_LIFE_MS);
}

/** Has a column for each field that the server sent. */
function iterationsCsv(iterations: Iteration[]): string {
  const fields = Object.keys(iterations[0] ?? {}) as (keyof Iteration)[];
  const rows = [fields, ...iterations.map((entry) => fields.map((field) => entry[field]))];
  return rows.map((row) => `${row.join(",")}\n`).join("");
}

function logButton(job: Job): HTMLElement {
  const length = Number(job.last_iteration?.iteration ?? 0);
  const range = { after_iteration: 0, until_iteration: length, resolution: RESOLUTION };
  return button(length > RESOLUTION ? "Thinned iterations (CSV)" : "Iterations (CSV)", async () => {
    save(`${job.id}-iterations.csv`, iterationsCsv((await getIterations(job, range)).iterations));
  });
}

/** Without an answer it offers no model. */
export function downloadsCard(job: Job, hasAnswer: boolean): HTMLElement {
  const offer = (label: string, file: JobFile, ending: string): HTMLElement =>
    button(`${label} (${ending.toUpperCase()})`, async () => {
      save(`${job.id}-${file}.${ending}`, await getJobFile(job.id, file));
    });
  return card(
    "Downloads",
    [],
    h(
      "div",
      "tools",
      hasAnswer && offer("Model", "model", "json"),
      hasAnswer && offer("Coefficients", "coefficients", "csv"),
      job.spec.stability && offer("Frequencies", "coefficients", "csv"),
      hasGrid(job.spec) && offer("Path", "path", "csv"),
      logButton(job),
      offer("Result", "result", "json"),
    ),
  );
}
