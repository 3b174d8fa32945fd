import type { Iteration, Job } from "../api/messages";
import { getIterations } from "../api/routes";
import { MOST_KEY_POINTS, type Point, thinned, toPoint } from "./points";

export type Clock = "iteration" | "seconds";

/** A job's progress in bounded memory: all of it thinned, and one stretch in more detail. */
export class Trace {
  private job?: Job;
  private overview: Point[] = [];
  private detail: Point[] = [];

  /** `resolution` is the number of runs into which a stretch is thinned. */
  constructor(readonly resolution = 500) {}

  get last(): Point | undefined {
    return this.overview.at(-1);
  }

  /** The number of iterations so far. */
  get length(): number {
    return this.last?.iteration ?? 0;
  }

  get points(): Point[] {
    const from = this.detail[0]?.iteration ?? Infinity;
    const to = this.detail.at(-1)?.iteration ?? Infinity;
    return [
      ...this.overview.filter((point) => point.iteration < from),
      ...this.detail,
      ...this.overview.filter((point) => point.iteration > to),
    ];
  }

  /** Records the job. If it has started again, this discards the log so far and returns true. */
  adopt(job: Job): boolean {
    const voided = job.attempt !== this.job?.attempt && this.length > 0;
    if (voided) [this.overview, this.detail] = [[], []];
    this.job = job;
    return voided;
  }

  add(iterations: Iteration[]): void {
    for (const entry of iterations) this.overview.push(toPoint(entry));
    if (this.overview.length > (MOST_KEY_POINTS + 1) * this.resolution) {
      this.overview = thinned(this.overview, this.resolution);
    }
  }

  /** Reads the iterations that `job` has made since the last call, if any. */
  async catchUp(job: Job, signal: AbortSignal): Promise<void> {
    this.adopt(job);
    const after = this.length;
    const until = Number(job.last_iteration?.iteration ?? 0);
    if (until <= after) return;
    const resolution = Math.ceil((this.resolution * (until - after)) / until);
    const range = { after_iteration: after, until_iteration: until, resolution };
    const update = await getIterations(job, range, signal);
    signal.throwIfAborted();
    this.add(update.iterations);
  }

  /** Holds the stretch between two readings of `clock` in detail, in place of the one before. */
  async focus(clock: Clock, [from, to]: [number, number], signal: AbortSignal): Promise<void> {
    const { job, points } = this;
    const first = points.findLast((point) => point[clock] < from)?.iteration ?? 1;
    const last = points.find((point) => point[clock] > to)?.iteration ?? this.length;
    const held = points.filter((point) => point.iteration >= first && point.iteration <= last);
    if (!job || held.length > last - first) {
      this.detail = held;
      return;
    }
    const { resolution } = this;
    const range = { after_iteration: first - 1, until_iteration: last, resolution };
    const update = await getIterations(job, range, signal);
    if (job.attempt === this.job?.attempt) this.detail = update.iterations.map(toPoint);
  }
}
