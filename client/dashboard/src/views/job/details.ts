// The cards that describe a job as it was submitted and placed.

import type { Dataset, Job, Placement, Result } from "../../api/messages";
import { h } from "../../base/dom";
import { count, dotted, firstFew, moment, NOTHING, sentence } from "../../base/format";
import { choiceLabel } from "../../model/options";
import { ownership } from "../../model/status";
import { tunedOptions } from "../../model/tuning";
import { textOf } from "../../model/server-text";
import {
  amountOf,
  hasResponses,
  kindInFull,
  methodName,
  shapeOf,
  taskName,
} from "../../model/names";
import { card, type Column, type Fact, facts, row, table } from "../../widgets/layout";

const LISTED = "From a list";

/** Until there is a result, the dataset tells, unless the job has labels of its own. */
function response({ spec }: Job, result?: Result, dataset?: Dataset): Fact {
  if (result && hasResponses(result)) return ["Responses", firstFew(result.outputs)];
  const own = spec.labels ? undefined : dataset;
  if (own?.responses.length) return ["Responses", firstFew(own.responses)];
  const { response: name, response_is_default: guessed } = result?.origin ?? own ?? {};
  return ["Response", name, guessed ? "The last column, by default" : ""];
}

export function problemCard(job: Job, result?: Result, dataset?: Dataset): HTMLElement {
  const {
    standardize,
    weights,
    offsets,
    events,
    entries,
    strata,
    groups,
    unpenalized = [],
  } = job.resolved.problem ?? {};
  const { repeats = 1, outer_folds: outer, splits } = job.resolved.cross_validation ?? {};
  const deeds = dataset?.notes.filter(({ kind }) => kind === "KIND_ACTION") ?? [];
  const scaled = standardize ? "On standardized features" : "";
  return card(
    "Problem",
    [],
    facts([
      [
        "Dataset",
        job.dataset_name || NOTHING,
        dotted(dataset && shapeOf(dataset), dataset && ownership(dataset), job.spec.dataset.id),
      ],
      ["Reading", deeds.map(textOf).map(sentence).join(" ")],
      response(job, result, dataset),
      ["Weights", weights && (weights.column ?? LISTED)],
      ["Offset", offsets && (offsets.column ?? LISTED)],
      ["Event", events && (events.column ?? LISTED)],
      ["Entry", entries && (entries.column ?? LISTED)],
      ["Strata", strata && (strata.column ?? LISTED)],
      ["Loss", kindInFull(job, "loss", result)],
      ["Penalty", kindInFull(job, "penalty", result), scaled],
      ["Ridge", amountOf(job, "ridge", result)],
      ["Relaxation", amountOf(job, "relax", result), "The certificate is the penalized fit's"],
      ["Always in", firstFew(unpenalized)],
      ["Groups", groups && (groups.columns ? choiceLabel("groups", "columns") : LISTED)],
      ["Task", taskName(job)],
      ["Tuned", tunedOptions(job).join(", ").replaceAll("_", " ")],
      ["Splits", splits && LISTED, "Each has its own rows to train on and to hold out"],
      ["Repeats", repeats > 1 && count(repeats)],
      ["Outer folds", outer !== undefined && count(outer)],
      ["Method", methodName(job)],
      ["Submitted", moment(job.create_time), job.id],
      ["Attempt", job.attempt > 1 && String(job.attempt), "It was interrupted, and started again"],
    ]),
  );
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
  return card("On Slurm", [], table("Parts", columns, h("tbody", {}, ...rows)));
}
