// Maps values to places from 0 to 1 along an axis. uPlot is given only places, because its own scales
// cannot show 0 on a log axis, values near 1e308, or a range of a few rounding errors.

import { count, rounded } from "../base/format";

export type Range = [number, number];

export type ScaleKind = "linear" | "whole" | "log";

export interface Tick {
  place: number;
  label: string;
}

export interface Scale {
  /** NaN for a value that is not finite. */
  place(value: number): number;
  value(place: number): number;
  /** At most about `most`. */
  ticks(most: number): Tick[];
}

/** The difference of two values up to this size is finite. */
const LARGEST = 1e307;

/** In powers of ten. Up to this length, a log axis also has ticks between them. */
const SHORT_LOG_AXIS = 3;

/** The least and the greatest of the values that are finite. */
export function extent(values: number[]): Range | undefined {
  const finite = values.filter(Number.isFinite);
  if (finite.length === 0) return undefined;
  return [finite.reduce((a, b) => Math.min(a, b)), finite.reduce((a, b) => Math.max(a, b))];
}

/** The multiples within a range of a step of 1, 2 or 5 times a power of ten. */
function roundValues([low, high]: Range, most: number, leastStep: number): number[] {
  const rough = Math.max((high - low) / Math.max(most, 2), leastStep);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return Array.from({ length }, (_, i) => (first + i) * step);
}

/** With as many digits as it takes to tell the values apart. */
function ticksAt(values: number[], place: Scale["place"]): Tick[] {
  const [first = 0, second = Infinity] = values;
  const largest = Math.max(...values.map(Math.abs), Number.MIN_VALUE);
  const needed = Math.ceil(Math.log10(largest / (second - first))) + 1;
  const digits = Math.min(Math.max(needed, 3), 15);
  return values.map((value) => ({ place: place(value), label: rounded(value, digits) }));
}

function widened([low, high]: Range, leastWidth: number, margin: number): Range {
  const extra = Math.max((leastWidth - (high - low)) / 2, margin * (high - low));
  return [low - extra, high + extra];
}

function linearScale(values: number[], whole: boolean, margin: number): Scale {
  const clamped = (value: number): number => Math.min(Math.max(value, -LARGEST), LARGEST);
  const [least, greatest] = extent(values) ?? [0, 1];
  const size = Math.abs(clamped(greatest));
  const leastWidth = whole ? 1 : (least === greatest ? 0.1 : 1e-12) * size || 1;
  const [low, high] = widened([clamped(least), clamped(greatest)], leastWidth, margin);
  const place = (value: number): number =>
    Number.isFinite(value) ? (clamped(value) - low) / (high - low) : NaN;
  return {
    place,
    value: (at) => low + at * (high - low),
    ticks: (most) =>
      whole
        ? roundValues([low, high], most, 1).map((at) => ({ place: place(at), label: count(at) }))
        : ticksAt(roundValues([low, high], most, 0), place),
  };
}

/** If there is a 0 among the values, it gets a place of its own at the start of the axis. */
function logScale(values: number[], margin: number): Scale {
  const [least, greatest] = extent(values.map(Math.log10)) ?? [0, 0];
  const hasZero = values.includes(0);
  const zero = hasZero ? least - Math.max(0.12 * (greatest - least), 1) : least;
  const [low, high] = widened([zero, greatest], least === greatest ? 2 : 1e-9, margin);
  const placeOfPower = (power: number): number => (power - low) / (high - low);
  const place = (value: number): number =>
    Number.isFinite(value) ? placeOfPower(value === 0 ? zero : Math.log10(value)) : NaN;

  const ticks = (most: number): Tick[] => {
    const from = hasZero ? least - 0.3 : low;
    const positive =
      high - from > SHORT_LOG_AXIS
        ? roundValues([from, high], most, 1).map((power) => ({
            place: placeOfPower(power),
            label: power === 0 ? "1" : `1e${power}`,
          }))
        : ticksAt(roundLogValues([10 ** from, 10 ** high], most), place);
    return hasZero ? [{ place: place(0), label: "0" }, ...positive] : positive;
  };
  return { place, value: (at) => 10 ** (low + at * (high - low)), ticks };
}

/** The densest round values that fit on a short log axis. */
function roundLogValues([low, high]: Range, most: number): number[] {
  const first = Math.floor(Math.log10(low));
  const multiples = (factors: number[]): number[] =>
    [0, 1, 2, 3]
      .flatMap((power) => factors.map((factor) => factor * 10 ** (first + power)))
      .filter((value) => value >= low && value <= high);
  const values = [
    [1, 2, 5],
    [1, 3],
  ]
    .map(multiples)
    .find(({ length }) => length <= most);
  if (values && values.length < 2) return roundValues([low, high], most, 0);
  return values ?? multiples([1]);
}

/** A scale that holds `values`, with a share of its length to spare at each end. */
export function scaleFor(kind: ScaleKind, values: number[], margin = 0): Scale {
  return kind === "log" ? logScale(values, margin) : linearScale(values, kind === "whole", margin);
}
