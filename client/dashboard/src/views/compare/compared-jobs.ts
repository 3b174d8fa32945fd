// The jobs of a comparison. They are polled, since a stream each would use up the connections.

import { ApiError } from "../../api/http";
import type { Job, Result, Comparison } from "../../api/messages";
import { compareJobs, getJob, getResult, hasEnded, hasResult } from "../../api/routes";
import { type Pen, pen } from "../../charts/figure";
import { Trace } from "../../model/trace";
import { messageOf } from "../../model/server-text";
import { notify } from "../../widgets/toasts";
import { type Labels, labelsOf } from "./labels";

interface Entry {
  job: Job;
  trace: Trace;
  result?: Result;
}

export type ComparedJob = Entry & Labels & { pen: Pen };

const NO_COMPARISON: Comparison = { ranking: [], ranks: [], warnings: [], same_objective: false };

export class ComparedJobs {
  comparison = NO_COMPARISON;
  private readonly unfinished: Set<string>;
  private readonly found = new Map<string, Entry>();
  /** The jobs and their states that `comparison` is about. */
  private judged = "";

  /** A slot's place gives its job's colour, so that of a removed job stays, and is empty. */
  constructor(public slots: string[]) {
    this.unfinished = new Set(slots.filter(Boolean));
  }

  get done(): boolean {
    return this.unfinished.size === 0;
  }

  /** Those that are ranked come first, from the best. */
  get comparedJobs(): ComparedJob[] {
    const entries = this.slots.flatMap((id) => this.found.get(id) ?? []);
    const labels = labelsOf(entries);
    const { ranking } = this.comparison;
    const rank = ({ job }: Entry): number =>
      ranking.includes(job.id) ? ranking.indexOf(job.id) : ranking.length;
    return entries
      .map((entry, place) => ({
        ...{ label: "", details: "", ...labels[place], ...entry },
        pen: pen(this.slots.indexOf(entry.job.id)),
      }))
      .sort((a, b) => rank(a) - rank(b));
  }

  remove(id: string): void {
    this.slots = this.slots.map((other) => (other === id ? "" : other));
    while (this.slots.at(-1) === "") this.slots.pop();
    this.unfinished.delete(id);
    this.found.delete(id);
  }

  async refresh(signal: AbortSignal): Promise<void> {
    for (const id of this.unfinished) {
      try {
        await this.refreshJob(id, signal);
      } catch (error) {
        if (!(error instanceof ApiError) || error.isTransient) throw error;
        this.remove(id);
        notify(messageOf(error));
      }
    }
    const states = JSON.stringify([...this.found].map(([id, { job }]) => [id, job.state]));
    if (states === this.judged) return;
    const ids = this.slots.filter((id) => this.found.has(id));
    this.comparison = ids.length > 0 ? await compareJobs(ids, signal) : NO_COMPARISON;
    this.judged = states;
  }

  private async refreshJob(id: string, signal: AbortSignal): Promise<void> {
    const job = await getJob(id, signal);
    const trace = this.found.get(id)?.trace ?? new Trace();
    await trace.catchUp(job, signal);
    const result = hasResult(job) ? await getResult(id, { features: 0 }, signal) : undefined;
    signal.throwIfAborted();
    this.found.set(id, { job, trace, result });
    if (hasEnded(job)) this.unfinished.delete(id);
  }
}
