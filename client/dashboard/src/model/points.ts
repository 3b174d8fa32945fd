// Iterations as plain numbers, and their thinning.

import type { Int64, Iteration } from "../api/messages";

export type Point = { [Key in keyof Iteration]: number };

export function optionalNumber(value: Int64 | undefined): number | undefined {
  return value === undefined ? undefined : Number(value);
}

export function toPoint(entry: Iteration): Point {
  return {
    iteration: Number(entry.iteration),
    seconds: entry.seconds,
    objective: Number(entry.objective),
    kkt: Number(entry.kkt),
    kkt_tolerance: Number(entry.kkt_tolerance),
    support_size: Number(entry.support_size),
    subspace_size: Number(entry.subspace_size),
    lambda: Number(entry.lambda),
    lambda_index: entry.lambda_index,
    fold: entry.fold,
    restart: entry.restart,
    search_moves: Number(entry.search_moves),
    max_support: optionalNumber(entry.max_support),
    candidate: entry.candidate,
    outer_fold: entry.outer_fold,
  };
}

function groupBy(points: Point[], keyOf: (point: Point) => number | string): Point[][] {
  const groups = new Map<number | string, Point[]>();
  for (const point of points) {
    const key = keyOf(point);
    const group = groups.get(key);
    if (group) group.push(point);
    else groups.set(key, [point]);
  }
  return [...groups.values()];
}

const CHARTED = ["objective", "kkt", "support_size", "subspace_size"] as const;

/**
 * A run's two ends, each curve's two extremes, its first value that is not finite, and the point
 * that took the search the most moves.
 */
export const MOST_KEY_POINTS = 4 + 2 * CHARTED.length;

function keyPoints(run: Point[]): Point[] {
  const firstGap = run.find((point) => CHARTED.some((field) => !Number.isFinite(point[field])));
  const moved = run.filter((point) => point.search_moves > 0);
  moved.sort((a, b) => b.search_moves - a.search_moves);
  const kept = new Set([run[0], run.at(-1), firstGap, moved[0]]);
  for (const field of CHARTED) {
    const finite = run.filter((point) => Number.isFinite(point[field]));
    finite.sort((a, b) => a[field] - b[field]);
    kept.add(finite[0]).add(finite.at(-1));
  }
  return run.filter((point) => kept.has(point));
}

/** Thins a log as the server does, into `runs` runs of consecutive iterations. */
export function thinned(points: Point[], runs: number): Point[] {
  const length = Math.ceil((points.at(-1)?.iteration ?? 1) / runs);
  return groupBy(points, (point) => Math.floor((point.iteration - 1) / length)).flatMap(keyPoints);
}

/**
 * Whether a point belongs to the first start on all rows, and not to a fold or a restart. In a
 * tuning it must also belong to `candidate`.
 */
export function isMain(point: Point, candidate = 1): boolean {
  const onAllRows = point.fold === 0 && point.outer_fold === 0;
  return onAllRows && point.restart === 0 && [0, candidate].includes(point.candidate);
}

/** Sorts a log, in which folds and restarts may interleave, into the runs that one line may join. */
export function splitByFit(points: Point[]): Point[][] {
  // Along a path each lambda continues from the last, unless restarts come between them.
  const restarted = points.some((point) => point.restart > 0);
  return groupBy(points, (p) =>
    [p.outer_fold, p.candidate, p.fold, p.restart, restarted ? p.lambda_index : 0].join(),
  );
}
