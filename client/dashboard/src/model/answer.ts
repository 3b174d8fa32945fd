// What a job found, as opposed to where its last iteration happened to be.

import type { Job, Result, Solution } from "../api/messages";
import { hasEnded } from "../api/routes";
import { withError } from "../base/format";
import { optionalNumber, type Point, toPoint } from "./points";

/** Whether it is the result of a cross-validation or a criterion that could choose no solution. */
export function choseNone(result: Result): boolean {
  const { cross_validation: validation, criterion_values: values, selected } = result;
  return validation ? validation.index_min === undefined : values[selected] === "NaN";
}

/** The chosen solution. A stability selection has none, as its only solution is the null model. */
export function answerOf(result: Result): Solution | undefined {
  return choseNone(result) || result.stability ? undefined : result.solutions[result.selected];
}

/** The figures that summarize a job. Those that it does not have are left out. */
export type JobFigures = Partial<Point>;

export function figuresOf(answer: Solution): JobFigures {
  return {
    objective: Number(answer.objective),
    kkt: Number(answer.kkt),
    support_size: Number(answer.support_size),
    lambda: Number(answer.lambda),
    max_support: optionalNumber(answer.max_support),
  };
}

/**
 * The figures of the answer. Until the job has ended they are those of the last iteration, which may
 * belong to any fold or restart. Every page takes them from the job alone, so all agree.
 */
export function jobFigures(job: Job, latest?: Point): JobFigures {
  const last = job.last_iteration && toPoint(job.last_iteration);
  if (!hasEnded(job)) return latest ?? last ?? {};
  const { answer, no_model: noModel } = job;
  const figures = answer && !noModel && figuresOf(answer);
  return { iteration: last?.iteration, seconds: answer?.solve_seconds, ...figures };
}

/** The held-out score of the solution at `place`, if it has one. */
export function heldOutAt({ cross_validation: validation }: Result, place: number): string {
  const mean = Number(validation?.mean[place]);
  return Number.isNaN(mean) ? "" : withError(mean, Number(validation?.standard_error[place]));
}
