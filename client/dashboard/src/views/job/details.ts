// The cards that describe a job as it was submitted and placed.

import type { Job, Placement, Result } from "../../api/messages";
import { h } from "../../base/dom";
import { count, moment, NOTHING } from "../../base/format";
import { Command } from "../../model/command";
import { tunedOptions } from "../../model/tuning";
import { GROUPS_BY_COLUMNS } from "../../model/wording";
import {
  amountOf,
  firstFew,
  hasResponses,
  kindInFull,
  methodName,
  taskName,
} from "../../model/words";
import { commandBox } from "../../widgets/command-box";
import { card, type Column, type Fact, facts, row, table } from "../../widgets/layout";

const LISTED = "From a list";

function response(result?: Result): Fact {
  if (result && hasResponses(result)) return ["Responses", firstFew(result.outputs)];
  const { response: name, response_is_default: guessed } = result?.origin ?? {};
  return ["Response", name, guessed ? "The last column, by default" : ""];
}

export function problemCard(job: Job, result?: Result): HTMLElement {
  const {
    standardize,
    events,
    entries,
    strata,
    groups,
    unpenalized = [],
  } = job.resolved.problem ?? {};
  const { repeats = 1, outer_folds: outer } = job.resolved.cross_validation ?? {};
  const scaled = standardize ? "On standardized features" : "";
  return card(
    "Problem",
    [],
    facts([
      ["Dataset", job.dataset_name || NOTHING, job.spec.dataset.id],
      response(result),
      ["Event", events && (events.column ?? LISTED)],
      ["Entry", entries && (entries.column ?? LISTED)],
      ["Strata", strata && (strata.column ?? LISTED)],
      ["Loss", kindInFull(job, "loss", result)],
      ["Penalty", kindInFull(job, "penalty", result), scaled],
      ["Ridge", amountOf(job, "ridge", result)],
      ["Relaxation", amountOf(job, "relax", result), "The certificate is the penalized fit's"],
      ["Always in", firstFew(unpenalized)],
      ["Groups", groups && (groups.columns ? GROUPS_BY_COLUMNS : LISTED)],
      ["Task", taskName(job)],
      ["Tuned", tunedOptions(job).join(", ").replaceAll("_", " ")],
      ["Repeats", repeats > 1 && count(repeats)],
      ["Outer folds", outer !== undefined && count(outer)],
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

function partName(job: Job, { part }: Placement): string {
  const { spec } = job;
  const nested = tunedOptions(job).length > 0 || spec.cross_validation?.outer_folds !== undefined;
  if (nested || spec.stability) return `Part ${part}`;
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
