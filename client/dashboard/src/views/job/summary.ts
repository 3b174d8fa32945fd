// Where a job stands, in figures and in plain words.

import type { Job, Result } from "../../api/messages";
import { count, dotted, duration, magnitude, plural, rounded, sentence } from "../../base/format";
import type { Point } from "../../model/points";
import { hasGrid } from "../../model/words";
import { readings, stateOf } from "../../widgets/job-parts";
import { callout, facts } from "../../widgets/layout";

/** Which solve of a job a point belongs to. */
function stage(job: Job, { fold, restart, lambda }: Point): string {
  return dotted(
    fold > 0 && `fold ${fold}`,
    restart > 0 && `restart ${restart}`,
    hasGrid(job.spec) && `λ = ${rounded(lambda, 3)}`,
  );
}

/** The figures of the answer once there is one, which need not be those of the last iteration. */
export function tiles(job: Job, last: Point | undefined, result?: Result): HTMLElement {
  const answer = result?.solutions[result.selected];
  const final = answer && {
    objective: Number(answer.objective),
    kkt: Number(answer.kkt),
    support_size: Number(answer.support_size),
    lambda: Number(answer.lambda),
    seconds: result.solve_seconds,
    fold: 0,
    restart: 0,
  };
  const point = last && { ...last, ...final };
  const shown = readings(point, 9);
  return facts(
    [
      ["Objective", shown.objective, point && stage(job, point)],
      ["KKT residual", shown.kkt],
      ["Support", shown.support, result && `of ${plural(Number(result.feature_count), "feature")}`],
      ["Iterations", shown.iterations],
      ["Time", shown.time],
    ],
    "tiles",
  );
}

function answerInWords(job: Job, result: Result): string {
  const answer = result.solutions[result.selected];
  if (!answer) return "";
  const features = plural(Number(result.feature_count), "feature");
  const model = `keeps ${count(Number(answer.support_size))} of ${features}`;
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
  return callout(tone, title, sentence(result.message), answerInWords(job, result));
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
