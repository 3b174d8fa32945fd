// What a job found, as opposed to where its last iteration happened to be.

import type { Job, Result, Solution } from "../api/messages";
import { optionalNumber, type Point, toPoint } from "./points";

/** Whether it is the result of a cross-validation or a criterion that could choose no solution. */
export function choseNone(result: Result): boolean {
  const { cross_validation: validation, criterion_values: values, selected } = result;
  return validation ? validation.index_min === undefined : values[selected] === "NaN";
}

/** A stability selection has none: its only solution is the null model. */
export function answerOf(result: Result): Solution | undefined {
  return choseNone(result) || result.stability ? undefined : result.solutions[result.selected];
}

/** The figures that stand for a job. Those that it does not have are left out. */
export type Standing = Partial<Point>;

export function figuresOf(answer: Solution): Standing {
  return {
    objective: Number(answer.objective),
    kkt: Number(answer.kkt),
    support_size: Number(answer.support_size),
    lambda: Number(answer.lambda),
    max_support: optionalNumber(answer.max_support),
  };
}

/**
 * The figures of the answer, and until there is one those of the last iteration, which may belong
 * to any fold or restart. Only `result` can tell that nothing was chosen.
 */
export function standingOf(job: Job, result?: Result, latest?: Point): Standing {
  const last = latest ?? (job.last_iteration && toPoint(job.last_iteration));
  const answer = result ? answerOf(result) : !job.spec.stability && job.answer;
  const seconds = (result ?? job.answer)?.solve_seconds;
  if (seconds === undefined) return last ?? {};
  return { iteration: last?.iteration, seconds, ...(answer && figuresOf(answer)) };
}
