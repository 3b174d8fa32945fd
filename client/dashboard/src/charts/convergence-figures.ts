// The figures of how one job or several converge.

import type { Job, Result } from "../api/messages";
import { capitalized, count, magnitude, rounded } from "../base/format";
import { hasGrid } from "../model/grid";
import { isMain, type Point, splitByFit } from "../model/points";
import type { Clock } from "../model/trace";
import { tunedOptions } from "../model/tuning";
import { type Axis, CROWD_PEN, type Curve, type Figure, joined, type Pen, pen } from "./figure";
import { extent } from "./scale";

export interface Run {
  /** Not set for a job that is shown alone. */
  label?: string;
  pen: Pen;
  points: Point[];
  job: Job;
  result?: Result;
}

type Reading = (point: Point) => number;

const CLOCKS: Record<Clock, Axis> = {
  iteration: { label: "Iteration", kind: "whole", format: count },
  seconds: { label: "Seconds", kind: "linear", format: (seconds) => rounded(seconds, 4) },
};

function coordinates(lines: Point[][], clock: Clock, read: Reading): Pick<Curve, "x" | "y"> {
  return {
    x: joined(lines.map((line) => line.map((point) => point[clock]))),
    y: joined(lines.map((line) => line.map(read))),
  };
}

/** The number of the tuning's candidate to highlight: the winner, or until then the first. */
function leaderOf({ result }: Run): number {
  return (result?.cross_validation?.winner ?? 0) + 1;
}

function inMainFit(run: Run): (point: Point) => boolean {
  return (point) => isMain(point, leaderOf(run));
}

/** What a job's main fit is called beside its other fits, and what those are called. */
function namesOfFits(run: Run): [main: string, others: string] {
  if (tunedOptions(run.job).length > 0) return [`Candidate ${leaderOf(run)}`, "other fits"];
  return run.job.spec.cross_validation ? ["All rows", "folds"] : ["First start", "restarts"];
}

/** A path goes on beyond the lambda that is chosen, so its end is not where the answer is. */
function answerPlace({ job, result }: Run, lambdaIndices: number[]): number | undefined {
  if (!result || !hasGrid(job.spec)) return undefined;
  return job.no_model ? -1 : lambdaIndices.lastIndexOf(result.selected);
}

/** For a job alone, its main fit is called `name`, and its other fits lie behind it. */
function curvesOf(run: Run, clock: Clock, name: string, read: Reading): Curve[] {
  const all = splitByFit(run.points);
  const main = all.filter((strand) => strand.every(inMainFit(run)));
  const others = all.filter((strand) => !strand.every(inMainFit(run)));
  const moves = coordinates(main, clock, (point) => point.search_moves).y;
  const curve = {
    label: run.label ?? name,
    pen: run.pen,
    ...coordinates(main, clock, read),
    moves,
    resting: answerPlace(run, coordinates(main, clock, (point) => point.lambda_index).y),
  };
  // Its fit to all rows is only the empty model, whose figures would pass for an answer.
  if (run.job.spec.stability) {
    const halves = { ...coordinates(others, clock, read), crowd: true };
    const own = run.label === undefined ? CROWD_PEN : { ...run.pen, width: 0.75 };
    return [{ ...halves, label: run.label ?? "Halves", pen: own }];
  }
  if (others.length === 0) return [curve];

  const [mainName, kind] = namesOfFits(run);
  const crowd = { ...coordinates(others, clock, read), crowd: true };
  if (run.label !== undefined) {
    return [curve, { ...crowd, label: `Its ${kind}`, pen: { ...run.pen, width: 0.75 } }];
  }
  const behind = { ...crowd, label: capitalized(kind), pen: CROWD_PEN };
  return [{ ...curve, label: mainName }, behind];
}

export function objectiveFigure(runs: Run[], clock: Clock): Figure {
  return {
    x: CLOCKS[clock],
    y: { label: "Objective", kind: "linear", format: (value) => rounded(value, 9) },
    curves: runs.flatMap((run) => curvesOf(run, clock, "Objective", (point) => point.objective)),
  };
}

export function gapFigure(runs: Run[], clock: Clock): Figure {
  const objectives = runs.flatMap((run) => run.points.map((point) => point.objective));
  const [best] = extent(objectives) ?? [0];
  return {
    x: CLOCKS[clock],
    y: { label: "Gap to the best objective", kind: "log", format: magnitude },
    curves: runs.flatMap((run) => curvesOf(run, clock, "Gap", (point) => point.objective - best)),
  };
}

export function kktFigure(runs: Run[], clock: Clock): Figure {
  // A fold's tolerance differs slightly from the main fit's. Of jobs that differ, none is marked.
  const tolerances = runs.flatMap(
    (run) => run.points.findLast(inMainFit(run))?.kkt_tolerance ?? [],
  );
  const [value = 0] = tolerances;
  const marked = value > 0 && tolerances.every((other) => magnitude(other) === magnitude(value));
  return {
    x: CLOCKS[clock],
    y: { label: "KKT residual", kind: "log", format: magnitude },
    curves: runs.flatMap((run) => curvesOf(run, clock, "KKT", (point) => point.kkt)),
    rules: marked ? [{ axis: "y", value, label: "Tolerance" }] : [],
  };
}

/** A job that is shown alone also gets the size of its Newton step's subspace. */
export function supportFigure(runs: Run[], clock: Clock): Figure {
  const curves = runs.flatMap((run) => {
    const support = curvesOf(run, clock, "Support", (point) => point.support_size);
    if (run.label !== undefined || run.job.spec.stability) return support;
    const main = splitByFit(run.points).filter((strand) => strand.every(inMainFit(run)));
    // A move of the search is no Newton step.
    const steps = main.map((strand) => strand.filter((point) => point.search_moves === 0));
    const subspace = coordinates(steps, clock, (point) => point.subspace_size);
    const resting = answerPlace(run, coordinates(steps, clock, (point) => point.lambda_index).y);
    return support.toSpliced(1, 0, { label: "Subspace", pen: pen(1), ...subspace, resting });
  });
  return { x: CLOCKS[clock], y: { label: "Support size", kind: "whole", format: count }, curves };
}
