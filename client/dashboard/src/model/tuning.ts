// What a cross-validation tunes, and what won.

import type { Candidate, Job, Problem, Result } from "../api/messages";
import { choseNone } from "./answer";

/** The names of the tuned options, with underscores. */
export function tunedOptions({ resolved }: Job): string[] {
  return (resolved.cross_validation?.tune ?? []).map(({ option }) => option.replaceAll("-", "_"));
}

export function winnerOf(result?: Result): Candidate | undefined {
  const validation = result?.cross_validation;
  return validation && !choseNone(result) ? validation.candidates[validation.winner] : undefined;
}

/** A job's problem, and as `open` the tuned options for which no value has won yet. */
export function problemOf(job: Job, result?: Result): { problem: Problem; open: string[] } {
  const won = winnerOf(result) && result?.origin?.problem;
  if (won) return { problem: won, open: [] };
  return { problem: job.resolved.problem ?? {}, open: tunedOptions(job) };
}
