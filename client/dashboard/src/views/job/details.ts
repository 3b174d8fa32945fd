// The cards that describe a job as it was submitted and placed.

import type { Job, Placement, ResponseSource } from "../../api/messages";
import { h } from "../../base/dom";
import { moment, NOTHING } from "../../base/format";
import { Command } from "../../model/command";
import { kindInFull, methodName, taskName } from "../../model/words";
import { commandBox } from "../../widgets/command-box";
import { card, type Column, facts, row, table } from "../../widgets/layout";

export function problemCard(job: Job, origin?: ResponseSource): HTMLElement {
  const scaled = job.resolved.problem?.standardize ? "On standardized features" : "";
  return card(
    "Problem",
    [],
    facts([
      ["Dataset", job.dataset_name || NOTHING, job.spec.dataset.id],
      [
        "Response",
        origin?.response,
        origin?.response_is_default ? "The last column, by default" : "",
      ],
      ["Loss", kindInFull(job, "loss")],
      ["Penalty", kindInFull(job, "penalty"), scaled],
      ["Task", taskName(job)],
      ["Method", methodName(job)],
      ["Submitted", moment(job.create_time), job.id],
      ["Attempt", job.attempt > 1 && String(job.attempt), "It was interrupted, and started again"],
    ]),
  );
}

export function repeatCard(job: Job): HTMLElement {
  const { parts, caveats } = new Command(job.spec);
  const notes = caveats.map((caveat) => h("p", "note warning", caveat));
  return card("Repeat this job", [], commandBox(...parts), ...notes);
}

function partName({ spec }: Job, { part }: Placement): string {
  if (spec.cross_validation) return part === 0 ? "All rows" : `Fold ${part}`;
  if (part > 0) return `Restart ${part}`;
  return spec.options?.restarts ? "First start" : "Whole job";
}

export function placementCard(job: Job): HTMLElement | undefined {
  if (job.placements.length === 0) return undefined;
  const columns: Column[] = [["Part"], ["Slurm id"], ["Node"], ["State"], ["Attempt", "number"]];
  const rows = job.placements.map((placement) => {
    const { id, node, state, attempt } = placement;
    const cells = [id, node, state, String(attempt)].map((text) => text || NOTHING);
    return row(columns, partName(job, placement), ...cells);
  });
  return card("On Slurm", [], table(columns, h("tbody", {}, ...rows)));
}
