// Where a job stands, in figures and in plain words.

import type { HeldOutScore, Job, Result, Solution, Stability } from "../../api/messages";
import { count, dotted, duration, magnitude, plural, rounded, sentence } from "../../base/format";
import { answerOf, choseNone, figuresOf, type JobFigures, jobFigures } from "../../model/answer";
import { gridKind, hasGrid } from "../../model/grid";
import { findChoice } from "../../model/options";
import { userName } from "../../model/status";
import { winnerOf } from "../../model/tuning";
import { textOf } from "../../model/server-text";
import {
  candidateName,
  criterionName,
  hasResponses,
  measureName,
  responseInWords,
  responsesInWords,
  scoreInWords,
  shareFound,
  wholeModel,
} from "../../model/names";
import { readings, stateOf } from "../../widgets/job-parts";
import { callout, facts, warningList } from "../../widgets/layout";

/** Where some figures lie on the job's grid. Empty if it has none. */
function gridPlace(job: Job, figures: JobFigures, digits: number): string {
  const kind = gridKind(job);
  const place = kind.placeOf(figures);
  return hasGrid(job.spec) && place !== undefined ? kind.placeInWords(place, digits) : "";
}

/** Which solve of a job the figures belong to. */
function stage(job: Job, figures: JobFigures): string {
  const { outer_fold: outer = 0, candidate = 0, fold = 0, restart = 0 } = figures;
  return dotted(
    outer > 0 && `outer fold ${outer}`,
    candidate > 0 && `candidate ${candidate}`,
    fold > 0 && `${job.spec.stability ? "half" : "fold"} ${fold}`,
    restart > 0 && `restart ${restart}`,
    gridPlace(job, figures, 3),
  );
}

/** The tiles with the solver's figures, such as its iterations and KKT residual. */
export function solverTiles(job: Job, figures: JobFigures, result?: Result): HTMLElement {
  const shown = readings(figures, 9);
  const none = `No ${gridKind(job).noun} could be chosen`;
  const source = job.no_model && !job.spec.stability ? none : stage(job, figures);
  return facts(
    [
      ["Objective", shown.objective, source],
      ["KKT residual", shown.kkt],
      ["Support", shown.support, result && !job.no_model ? `of ${wholeModel(result)}` : ""],
      ["Iterations in all", shown.iterations],
      ["Time", shown.time],
    ],
    "tiles",
  );
}

/** What a cross-validation chose, and how well that predicts. */
export function scoreTiles(job: Job, score: HeldOutScore, result?: Result): HTMLElement {
  const { measure, null_mean: mean, null_standard_error: standard_error } = score;
  const [outer, kind, figures] = [result?.cross_validation?.outer, gridKind(job), jobFigures(job)];
  return facts(
    [
      [measureName(measure), scoreInWords(score), findChoice("measure", measure)?.help],
      ["On outer folds", outer && scoreInWords(outer), "which the choice never saw"],
      ["Empty model", mean !== "NaN" && scoreInWords({ mean, standard_error })],
      [`Chosen ${kind.noun}`, rounded(kind.placeOf(figures) ?? NaN, 4)],
      ["Kept", readings(figures, 9).support, result && `of ${wholeModel(result)}`],
    ],
    "tiles",
  );
}

/** It leaves out a warning that is part of the result's message, which `outcome` shows. */
export function warnings(result: Result): HTMLElement | undefined {
  const unsaid = result.warnings.filter(({ text }) => !result.message.includes(text));
  return warningList("Warnings", unsaid.map(textOf).map(sentence));
}

function stabilityInWords({ frequencies, threshold, halves, bound }: Stability): string {
  if (halves === 0) return "No half of the rows was fitted.";
  const stable = plural(frequencies.filter((feature) => feature.stable).length, "feature");
  const share = `${rounded(100 * threshold, 3)}% of ${count(halves)} halves of the rows`;
  const promise = `The expected number of false ones is at most ${rounded(Number(bound), 3)}`;
  return `At least ${share} picked ${stable}. ${promise}, under the assumptions below.`;
}

/** Warns that the best of many scores is optimistic, even on pure noise. */
function selectionBiasInWords({ cross_validation: validation }: Result): string {
  if (!validation?.held_out || validation.outer) return "";
  const remedy = validation.split_scores.length > 0 ? "Test data" : "Outer folds";
  return `Choosing by the held-out score flatters it, which “${remedy}” avoids.`;
}

function winnerInWords(result: Result): string {
  const [winner, all = []] = [winnerOf(result), result.cross_validation?.candidates];
  return winner
    ? `The best of ${plural(all.length, "candidate")} is “${candidateName(winner)}”.`
    : "";
}

function answerInWords(job: Job, result: Result): string {
  if (result.stability) return stabilityInWords(result.stability);
  const answer = answerOf(result);
  if (!answer) return choseNone(result) ? "The job has no model to offer." : "";
  const model = `keeps ${count(Number(answer.support_size))} of ${wholeModel(result)}`;
  const quality = `with a KKT residual of ${magnitude(Number(answer.kkt))}`;
  const place = gridPlace(job, figuresOf(answer), 4);
  const chooser = result.cross_validation ? "Cross-validation" : criterionName(job);
  if (chooser) return `${chooser} chose ${place}, at which the model ${model}, ${quality}.`;
  if (job.spec.path) {
    const length = plural(result.solutions.length, "solution");
    return `The path has ${length}. The last, at ${place}, ${model}, ${quality}.`;
  }
  const subject = result.termination === "TERMINATION_CONVERGED" ? "model" : "best point";
  return `The ${subject} ${model}, ${quality}.`;
}

function recoveryInWords({ recovery }: Solution): string {
  if (!recovery) return "";
  const extra = Number(recovery.extra);
  const others = extra === 0 ? "no other" : plural(extra, "other");
  return `It has ${shareFound(recovery)} true features, and ${others}.`;
}

function searchInWords({ solutions }: Result): string {
  const moves = solutions.reduce((sum, solution) => sum + Number(solution.search_moves), 0);
  const where = solutions.length > 1 ? " along the path" : "";
  return moves > 0 ? `The local search made ${plural(moves, "move")}${where}.` : "";
}

export function outcome(job: Job, result: Result): HTMLElement {
  const { name, tone } = stateOf(job);
  const iterations = plural(Number(job.last_iteration?.iteration ?? 0), "iteration");
  const ending = name.replace(/limit$/, "limit reached");
  const title = `${ending} after ${iterations} and ${duration(result.solve_seconds)}`;
  const words = [sentence(result.message), answerInWords(job, result), winnerInWords(result)];
  const answer = answerOf(result);
  if (answer)
    words.push(recoveryInWords(answer), searchInWords(result), selectionBiasInWords(result));
  const response = hasResponses(result)
    ? responsesInWords(result.outputs)
    : responseInWords(result.origin);
  return callout(tone, title, ...words, response);
}

/** Among users the order depends on how long their jobs take, so the server can only estimate it. */
function placeInQueue({ queue_position: position }: Job): string {
  if (position === 0) return "";
  if (position === 1) return userName() ? "It is likely to be next." : "It is next.";
  return `The queue has ${userName() && "about "}${plural(position - 1, "job")} before it.`;
}

/** Why there is no result, for a job that is not making iterations. */
export function noResultNotice(job: Job): HTMLElement | undefined {
  switch (job.state) {
    case "JOB_STATE_QUEUED":
      return callout(
        "neutral",
        "Waiting to start",
        sentence(job.waiting_reason),
        placeInQueue(job),
      );
    case "JOB_STATE_RUNNING":
      if (!job.waiting_reason) return undefined;
      return callout("neutral", "Paused", sentence(job.waiting_reason));
    case "JOB_STATE_FAILED":
      return callout("bad", "The job failed", sentence(job.error));
    case "JOB_STATE_CANCELLED":
      return callout("neutral", "Cancelled", "The job was stopped before it had a result.");
    default:
      return undefined;
  }
}
