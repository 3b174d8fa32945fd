// The table of a comparison, with a row for each job.

import type { Comparison } from "../../api/messages";
import { type Child, h } from "../../base/dom";
import { count, dotted } from "../../base/format";
import { swatch } from "../../charts/legend";
import { jobFigures } from "../../model/answer";
import { ownership } from "../../model/status";
import { shareFound } from "../../model/names";
import { button } from "../../widgets/buttons";
import { heldOutCell, jobLink, readings, stateBadge, warningsMark } from "../../widgets/job-parts";
import { forScreenReaders, type Reading, stackedTable } from "../../widgets/layout";
import { responseOf } from "./labels";
import type { ComparedJob } from "./compared-jobs";

function nameOf({ job, label, details, pen }: ComparedJob): HTMLElement {
  const name = h("div", "keyed", swatch(pen), jobLink(job, label));
  const about = dotted(details, ownership(job));
  return h("div", {}, name, about && h("div", "soft small", about));
}

function recoveryOf({ job: { answer, no_model: noModel } }: ComparedJob): Child {
  const recovery = noModel ? undefined : answer?.recovery;
  if (!recovery) return undefined;
  const extra = `${count(Number(recovery.extra))} extra`;
  return h("div", {}, shareFound(recovery), h("div", "soft small", extra));
}

function responseCell({ result }: ComparedJob): Child {
  const [name, guessed] = [responseOf(result), result?.origin?.response_is_default];
  return name && h("div", {}, name, guessed && h("div", "soft small", "By default"));
}

function figure(heading: string, key: keyof ReturnType<typeof readings>): Reading<ComparedJob> {
  return [heading, `number ${key}`, ({ job }) => readings(jobFigures(job), 12)[key]];
}

export function comparisonTable(
  comparedJobs: ComparedJob[],
  { ranking, ranks }: Comparison,
  remove: (id: string) => void,
): HTMLElement {
  const rankOf = ({ job }: ComparedJob): Child => {
    return ranking.length > 0 && count(ranks[ranking.indexOf(job.id)] ?? NaN);
  };
  const removeButton = ({ job, label }: ComparedJob): HTMLElement => {
    const element = button("Remove", remove.bind(undefined, job.id), "quiet");
    // A button that looks the same is kept with its listener, so it must differ by its job.
    return Object.assign(element, { ariaLabel: `Remove ${label}`, value: job.id });
  };
  const columns: Reading<ComparedJob>[] = [
    ["Job", "lead contender", nameOf],
    ["Rank", "number rank", rankOf],
    ["Held out", "number held-out", ({ job }) => heldOutCell(job)],
    [
      "State",
      "state",
      ({ job, label }) => h("div", "tools", stateBadge(job), warningsMark(job, label)),
    ],
    figure("Support", "support"),
    ["True features", "number", recoveryOf],
    figure("Objective", "objective"),
    figure("KKT", "kkt"),
    figure("Iterations in all", "iterations"),
    figure("Time", "time"),
    ["Response", "wraps response", responseCell],
    [forScreenReaders("Remove"), "number", removeButton],
  ];
  return h("section", "card flush standings", stackedTable("Jobs", columns, comparedJobs));
}
