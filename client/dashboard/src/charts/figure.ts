// What a chart shows.

import type { Range, ScaleKind } from "./scale";

export interface Pen {
  /** The name of a colour in styles/theme.css. */
  colour: string;
  width: number;
  dash?: number[];
}

export interface Curve {
  label: string;
  pen: Pen;
  /** In any order. The line breaks where either is not finite. */
  x: number[];
  y: number[];
  /** Whether it joins many lines, and so has no single value to read off. */
  crowd?: boolean;
  /** For each point, the reach of a band above and below it. */
  spread?: number[];
  /** For each point, what its reading must add, or nothing. A point that has one is a ring. */
  caveats?: string[];
  /** For each point, the local search's moves to it. A point that took any is a diamond. */
  moves?: number[];
  /** The place of the point that is read without a cursor, or -1 for none. Default: the last. */
  resting?: number;
}

/** A line across the chart at a value of one axis. The legend gives that value. */
export interface Rule {
  axis: "x" | "y";
  value: number;
  label: string;
}

export interface Axis {
  label: string;
  kind: ScaleKind;
  format: (value: number) => string;
  /** Until the user zooms, the axis ends here if the values go beyond. */
  ceiling?: number;
}

export interface Figure {
  x: Axis;
  y: Axis;
  /** At least one. Earlier ones lie on top. */
  curves: Curve[];
  rules?: Rule[];
}

/** As many as can be told apart, also by colour-blind readers. */
export const PEN_COUNT = 8;

export const CROWD_PEN: Pen = { colour: "series-crowd", width: 1 };
export const RULE_PEN: Pen = { colour: "text-soft", width: 1, dash: [4, 4] };

export function pen(place: number): Pen {
  return { colour: `series-${place % PEN_COUNT}`, width: 2, dash: place < 4 ? undefined : [6, 4] };
}

/** Makes one curve's coordinates of several lines, with a break between them. */
export function joined(lines: number[][]): number[] {
  return lines.flatMap((line, place) => (place === 0 ? line : [NaN, ...line]));
}

/** The values of a curve within a range of x, with the reach of its band. */
export function valuesWithin({ x, y, spread }: Curve, [from, to]: Range): number[] {
  return x.flatMap((at, place) => {
    const [value = NaN, reach] = [y[place], spread?.[place]];
    if (!(at >= from && at <= to)) return [];
    return reach ? [value - reach, value, value + reach] : [value];
  });
}

/** The place of the point that is nearest to `at`: of several, the last. -1 if there is none. */
export function nearest({ x }: Pick<Curve, "x">, at: number): number {
  let [best, least] = [-1, Infinity];
  for (const [place, value] of x.entries()) {
    const distance = Math.abs(value - at);
    if (distance <= least) [best, least] = [place, distance];
  }
  return best;
}

export function restingPlace({ resting, x }: Curve): number {
  return resting ?? x.length - 1;
}
