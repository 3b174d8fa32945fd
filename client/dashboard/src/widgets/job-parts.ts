// How a job appears wherever it is mentioned.

import type { Job } from "../api/messages";
import { h } from "../base/dom";
import { count, duration, magnitude, NOTHING, plural, rounded } from "../base/format";
import { links } from "../base/links";
import type { JobFigures } from "../model/answer";
import { choiceLabel } from "../model/options";
import { jobName, scoreInWords, terminationName } from "../model/names";
import type { Tone } from "./layout";

export function stateOf(job: Job): { name: string; tone: Tone } {
  switch (job.state) {
    case "JOB_STATE_QUEUED":
      return { name: "Queued", tone: "neutral" };
    case "JOB_STATE_RUNNING":
      if (job.waiting_reason) return { name: "Paused", tone: "neutral" };
      return { name: "Running", tone: "active" };
    case "JOB_STATE_FAILED":
      return { name: "Failed", tone: "bad" };
    case "JOB_STATE_CANCELLED":
      return { name: "Cancelled", tone: "neutral" };
    case "JOB_STATE_SUCCEEDED":
      return {
        name: terminationName(job.termination),
        tone: job.termination === "TERMINATION_CONVERGED" ? "good" : "warning",
      };
  }
}

export function stateBadge(job: Job): HTMLElement {
  const { name, tone } = stateOf(job);
  const place = job.queue_position > 0 && ` #${count(job.queue_position)}`;
  return h("span", `badge ${tone}`, name, place);
}

export function waitingNote({ waiting_reason: reason }: Job): HTMLElement | undefined {
  return reason ? h("div", "soft small", `Waiting: ${reason}`) : undefined;
}

/** It leads to the job's page, which spells the warnings out. */
export function warningsMark(job: Job, name = jobName(job)): HTMLElement | undefined {
  if (job.warning_count === 0) return undefined;
  const tally = plural(job.warning_count, "warning");
  const link = { href: links.job(job.id), ariaLabel: `${tally} of ${name}` };
  return h("a", { className: "badge warning", ...link }, tally);
}

export function jobLink(job: Job, name = jobName(job)): HTMLElement {
  return h("a", { className: "job-link", href: links.job(job.id) }, name);
}

export function heldOutCell({ held_out: score }: Job): HTMLElement | undefined {
  if (!score) return undefined;
  const measure = h("div", "soft small", choiceLabel("measure", score.measure));
  return h("div", {}, h("div", {}, scoreInWords(score)), measure);
}

type Readings = Record<"iterations" | "objective" | "kkt" | "support" | "time", string>;

/** `digits` are those of the objective. */
export function readings(figures: JobFigures, digits: number): Readings {
  const read = (value: number | undefined, format: (value: number) => string): string =>
    value === undefined ? NOTHING : format(value);
  return {
    iterations: read(figures.iteration, count),
    objective: read(figures.objective, (value) => rounded(value, digits)),
    kkt: read(figures.kkt, magnitude),
    support: read(figures.support_size, count),
    time: read(figures.seconds, duration),
  };
}
