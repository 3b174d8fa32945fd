// Where a job stands, in figures and in plain words.

import type { Job, Result } from "../../api/messages";
import { h } from "../../base/dom";
import { count, dotted, duration, magnitude, plural, rounded, sentence } from "../../base/format";
import { answerOf, choseNone, type Standing } from "../../model/answer";
import { textOf } from "../../model/wording";
import {
  hasGrid,
  hasResponses,
  responseInWords,
  responsesInWords,
  wholeModel,
} from "../../model/words";
import { readings, stateOf } from "../../widgets/job-parts";
import { callout, facts } from "../../widgets/layout";

/** Which solve of a job the figures belong to. */
function stage(job: Job, { fold = 0, restart = 0, lambda }: Standing): string {
  return dotted(
    fold > 0 && `fold ${fold}`,
    restart > 0 && `restart ${restart}`,
    hasGrid(job.spec) && lambda !== undefined && `λ = ${rounded(lambda, 3)}`,
  );
}

export function tiles(job: Job, standing: Standing, result?: Result): HTMLElement {
  const shown = readings(standing, 9);
  const source = result && choseNone(result) ? "No λ could be chosen" : stage(job, standing);
  return facts(
    [
      ["Objective", shown.objective, source],
      ["KKT residual", shown.kkt],
      ["Support", shown.support, result && `of ${wholeModel(result)}`],
      ["Iterations", shown.iterations],
      ["Time", shown.time],
    ],
    "tiles",
  );
}

/** It leaves out a warning that is part of the result's message, which `outcome` shows. */
export function warnings(result: Result): HTMLElement | undefined {
  const items = result.warnings
    .filter(({ text }) => !result.message.includes(text))
    .map((warning) => h("li", {}, sentence(textOf(warning))));
  if (items.length === 0) return undefined;
  const title = items.length === 1 ? "Warning" : "Warnings";
  const alert = h("div", { role: "alert" }, h("h2", {}, title), h("ul", {}, ...items));
  return h("section", { className: "callout warning", ariaLabel: "Warnings" }, alert);
}

function answerInWords(job: Job, result: Result): string {
  const answer = answerOf(result);
  if (!answer) return choseNone(result) ? "The job has no model to offer." : "";
  const model = `keeps ${count(Number(answer.support_size))} of ${wholeModel(result)}`;
  const quality = `with a KKT residual of ${magnitude(Number(answer.kkt))}`;
  const lambda = `λ = ${rounded(Number(answer.lambda), 4)}`;
  if (result.cross_validation) {
    return `Cross-validation chose ${lambda}, at which the model ${model}, ${quality}.`;
  }
  if (job.spec.path) {
    const length = plural(result.solutions.length, "solution");
    return `The path has ${length}. The last, at ${lambda}, ${model}, ${quality}.`;
  }
  const subject = result.termination === "TERMINATION_CONVERGED" ? "model" : "best point";
  return `The ${subject} ${model}, ${quality}.`;
}

export function outcome(job: Job, result: Result): HTMLElement {
  const { name, tone } = stateOf(job);
  const iterations = plural(Number(job.last_iteration?.iteration ?? 0), "iteration");
  const ending = name.replace(/limit$/, "limit reached");
  const title = `${ending} after ${iterations} and ${duration(result.solve_seconds)}`;
  const words = [sentence(result.message), answerInWords(job, result)];
  const response = hasResponses(result)
    ? responsesInWords(result.outputs)
    : responseInWords(result.origin);
  return callout(tone, title, ...words, response);
}

/** Why there is no result, for a job that is not making iterations. */
export function excuse(job: Job): HTMLElement | undefined {
  switch (job.state) {
    case "JOB_STATE_QUEUED": {
      const ahead = job.queue_position - 1;
      const place = ahead > 0 ? `The queue has ${plural(ahead, "job")} before it.` : "It is next.";
      return callout("neutral", "Waiting to start", job.queue_position > 0 ? place : "");
    }
    case "JOB_STATE_FAILED":
      return callout("bad", "The job failed", sentence(job.error));
    case "JOB_STATE_CANCELLED":
      return callout("neutral", "Cancelled", "The job was stopped before it had a result.");
    default:
      return undefined;
  }
}
