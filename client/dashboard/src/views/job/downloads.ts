import type { Job, Solution } from "../../api/messages";
import { getIterations, getResult } from "../../api/routes";
import { h } from "../../base/dom";
import { iterationsCsv, pathCsv, solutionCsv } from "../../model/csv";
import { hasGrid } from "../../model/words";
import { button } from "../../widgets/buttons";
import { commandBox } from "../../widgets/command-box";
import { card } from "../../widgets/layout";

/** The finest that the server offers. */
const RESOLUTION = 10_000;
/** A browser may still be reading a blob some time after the click. */
const BLOB_LIFE_MS = 60_000;

/** A plain link to the server would not carry the token. */
function save(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  h("a", { href, download: name }).click();
  setTimeout(() => {
    URL.revokeObjectURL(href);
  }, BLOB_LIFE_MS);
}

/** Without an answer it offers no model. */
export function downloadsCard(job: Job, answer: Solution | undefined): HTMLElement {
  const offer = (label: string, file: string, make: () => string | Promise<string>): HTMLElement =>
    button(label, async () => {
      save(`${job.id}-${file}`, await make());
    });
  const length = Number(job.last_iteration?.iteration ?? 0);
  const range = { after_iteration: 0, until_iteration: length, resolution: RESOLUTION };
  const logLabel = length > RESOLUTION ? "Thinned iterations (CSV)" : "Iterations (CSV)";
  const log = async (): Promise<string> =>
    iterationsCsv((await getIterations(job, range)).iterations);
  const path = async (): Promise<string> => pathCsv((await getResult(job.id)).solutions);
  const result = async (): Promise<string> => JSON.stringify(await getResult(job.id));
  return card(
    "Downloads",
    [],
    h(
      "div",
      "tools",
      answer && offer("Coefficients (CSV)", "coefficients.csv", () => solutionCsv(answer)),
      hasGrid(job.spec) && offer("Path (CSV)", "path.csv", path),
      offer(logLabel, "iterations.csv", log),
      offer("Result (JSON)", "result.json", result),
    ),
    answer && h("p", "soft", "For a model file to predict from:"),
    answer && commandBox(`scnpg result ${job.id}`, "--output model.json"),
  );
}
