// Which solution of a result the page shows.

import type { Job, Result, Solution } from "../../api/messages";
import { retrying } from "../../api/poll";
import { getSolution } from "../../api/routes";
import { links } from "../../base/links";
import { Observable } from "../../base/observable";
import { Latest } from "../../base/timing";
import type { PageContext } from "../../base/page-context";
import { report } from "../../widgets/toasts";

export interface Shown {
  place: number;
  /** With all of its coefficients. */
  solution: Solution;
  isAnswer: boolean;
}

/** The place that the address names, or else that of the answer. The address then follows it. */
export function pickedIn(
  job: Job,
  result: Result,
  { query, memory }: PageContext,
): Observable<number> {
  const named = Number(query.get("solution") ?? NaN);
  const picked = new Observable(named in result.solutions ? named : result.selected);
  picked.watch((place) => {
    memory.readdress(links.job(job.id, place === result.selected ? undefined : place));
  });
  return picked;
}

/** It begins with the answer, and follows `picked` as soon as the server has sent that solution. */
export function shownOf(
  job: Job,
  { selected }: Result,
  answer: Solution,
  picked: Observable<number>,
  signal: AbortSignal,
): Observable<Shown> {
  const shown = new Observable({ place: selected, solution: answer, isAnswer: true });
  const requests = new Latest(signal);
  const fetchAt = async (place: number, run: AbortSignal): Promise<void> => {
    const isAnswer = place === selected;
    const solution = isAnswer ? answer : await retrying(() => getSolution(job.id, place, run), run);
    if (solution && !run.aborted) shown.set({ place, solution, isAnswer });
  };
  picked.watch((place) => {
    fetchAt(place, requests.begin()).catch(report);
  }, signal);
  return shown;
}
