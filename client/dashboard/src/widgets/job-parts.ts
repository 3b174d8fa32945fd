// How a job appears wherever it is mentioned.

import type { Job } from "../api/messages";
import { h } from "../base/dom";
import { count, duration, magnitude, NOTHING, rounded } from "../base/format";
import { links } from "../base/links";
import { type Point, toPoint } from "../model/points";
import { jobName, terminationName } from "../model/words";
import type { Tone } from "./layout";

export function stateOf(job: Job): { name: string; tone: Tone } {
  switch (job.state) {
    case "JOB_STATE_QUEUED":
      return { name: "Queued", tone: "neutral" };
    case "JOB_STATE_RUNNING":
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

export function jobLink(job: Job, name = jobName(job)): HTMLElement {
  return h("a", { className: "clip job-link", href: links.job(job.id), title: name }, name);
}

export function lastPoint({ last_iteration: last }: Job): Point | undefined {
  return last && toPoint(last);
}

type Readings = Record<"iterations" | "objective" | "kkt" | "support" | "time", string>;

/** `digits` are those of the objective. */
export function readings(point: Point | undefined, digits: number): Readings {
  return {
    iterations: point ? count(point.iteration) : NOTHING,
    objective: point ? rounded(point.objective, digits) : NOTHING,
    kkt: point ? magnitude(point.kkt) : NOTHING,
    support: point ? count(point.support_size) : NOTHING,
    time: point ? duration(point.seconds) : NOTHING,
  };
}
