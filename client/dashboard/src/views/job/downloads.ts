import type { Iteration, Job } from "../../api/messages";
import { getIterations, getJobFile, type JobFile, predict } from "../../api/routes";
import { h } from "../../base/dom";
import type { Observable } from "../../base/observable";
import { save } from "../../base/save";
import { hasGrid } from "../../model/grid";
import { textOf } from "../../model/server-text";
import { button } from "../../widgets/buttons";
import { announce } from "../../widgets/background-work";
import { card } from "../../widgets/layout";
import type { Shown } from "./picking";

/** The finest resolution of a progress log that the server offers. */
const RESOLUTION = 10_000;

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

function heldOutButton({ id }: Job): HTMLElement {
  return button("Held-out predictions (CSV)", async () => {
    const { csv, warnings } = await predict({ job_id: id, held_out: true });
    save(`${id}-held-out.csv`, csv);
    for (const warning of warnings) announce(textOf(warning));
  });
}

/** Without a solution that is `shown` it offers no model. */
export function downloadsCard(job: Job, shown?: Observable<Shown>): HTMLElement {
  const offer = (label: string, file: JobFile, ending: string): HTMLElement =>
    button(`${label} (${ending.toUpperCase()})`, async () => {
      const isOther = file === "coefficients" && shown?.value.isAnswer === false;
      const place = isOther ? shown.value.place : undefined;
      const name = `${job.id}-${file}${place === undefined ? "" : `-${place}`}.${ending}`;
      save(name, await getJobFile(job.id, file, place));
    });
  const note = h(
    "p",
    "note",
    "The coefficients are those shown. The rest is about the job's answer.",
  );
  note.hidden = true;
  shown?.watch(({ isAnswer }) => (note.hidden = isAnswer));
  return card(
    "Downloads",
    [],
    h(
      "div",
      "tools",
      shown && offer("Model", "model", "json"),
      shown && offer("Coefficients", "coefficients", "csv"),
      shown && job.spec.cross_validation?.keep_predictions && heldOutButton(job),
      job.spec.stability && offer("Frequencies", "coefficients", "csv"),
      hasGrid(job.spec) && offer("Path", "path", "csv"),
      logButton(job),
      offer("Result", "result", "json"),
    ),
    note,
  );
}
