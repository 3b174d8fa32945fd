// Where a job stands, in figures and in plain words.

import type { HeldOutScore, Job, Result, Solution, Stability } from "../../api/messages";
import { h } from "../../base/dom";
import {
  count,
  dotted,
  duration,
  magnitude,
  plural,
  rounded,
  sentence,
  uncapitalized,
} from "../../base/format";
import { answerOf, choseNone, figuresOf, type Standing } from "../../model/answer";
import { gridKind, hasGrid } from "../../model/grid";
import { choiceLabel, criterionLabel } from "../../model/options";
import { winnerOf } from "../../model/tuning";
import { textOf } from "../../model/wording";
import {
  candidateName,
  hasResponses,
  responseInWords,
  responsesInWords,
  shareFound,
  wholeModel,
  withError,
} from "../../model/words";
import { readings, stateOf } from "../../widgets/job-parts";
import { callout, facts } from "../../widgets/layout";

/** Where some figures lie on the job's grid. Empty if it has none. */
function gridPlace(job: Job, standing: Standing, digits: number): string {
  const kind = gridKind(job);
  const place = kind.placeOf(standing);
  return hasGrid(job.spec) && place !== undefined ? kind.placeInWords(place, digits) : "";
}

/** Which solve of a job the figures belong to. */
function stage(job: Job, standing: Standing): string {
  const { outer_fold: outer = 0, candidate = 0, fold = 0, restart = 0 } = standing;
  return dotted(
    outer > 0 && `outer fold ${outer}`,
    candidate > 0 && `candidate ${candidate}`,
    fold > 0 && `${job.spec.stability ? "half" : "fold"} ${fold}`,
    restart > 0 && `restart ${restart}`,
    gridPlace(job, standing, 3),
  );
}

export function tiles(job: Job, standing: Standing, result?: Result): HTMLElement {
  const shown = readings(standing, 9);
  const none = `No ${gridKind(job).noun} could be chosen`;
  const source = result && choseNone(result) ? none : stage(job, standing);
  return facts(
    [
      ["Objective", shown.objective, source],
      ["KKT residual", shown.kkt],
      ["Support", shown.support, result && !result.stability ? `of ${wholeModel(result)}` : ""],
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

function stabilityInWords({ frequencies, threshold, halves, bound }: Stability): string {
  if (halves === 0) return "No half of the rows was fitted.";
  const stable = plural(frequencies.filter((feature) => feature.stable).length, "feature");
  const share = `${rounded(100 * threshold, 3)}% of ${count(halves)} halves of the rows`;
  const promise = `The expected number of false ones is at most ${rounded(Number(bound), 3)}`;
  return `At least ${share} picked ${stable}. ${promise}, under the assumptions below.`;
}

function scoreInWords(subject: string, score: HeldOutScore): string {
  const { measure, null_mean: mean, null_standard_error: standard_error } = score;
  const empty = `, against ${withError({ mean, standard_error })} for the empty model`;
  const name = uncapitalized(choiceLabel("measure", measure));
  return `${subject} ${name} is ${withError(score)}${mean === "NaN" ? "" : empty}.`;
}

function validationInWords(result: Result): string[] {
  const { candidates = [], held_out: heldOut, outer } = result.cross_validation ?? {};
  const winner = winnerOf(result);
  return [
    winner
      ? `The best of ${plural(candidates.length, "candidate")} has ${candidateName(winner)}.`
      : "",
    heldOut ? scoreInWords("Its held-out", heldOut) : "",
    outer ? scoreInWords("On outer folds, which the choice never saw, the", outer) : "",
  ];
}

function answerInWords(job: Job, result: Result): string {
  if (result.stability) return stabilityInWords(result.stability);
  const answer = answerOf(result);
  if (!answer) return choseNone(result) ? "The job has no model to offer." : "";
  const model = `keeps ${count(Number(answer.support_size))} of ${wholeModel(result)}`;
  const quality = `with a KKT residual of ${magnitude(Number(answer.kkt))}`;
  const place = gridPlace(job, figuresOf(answer), 4);
  const chooser = result.cross_validation
    ? "Cross-validation"
    : criterionLabel(job.spec.path?.criterion);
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
  const words = [
    sentence(result.message),
    answerInWords(job, result),
    ...validationInWords(result),
  ];
  const answer = answerOf(result);
  if (answer) words.push(recoveryInWords(answer), searchInWords(result));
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
