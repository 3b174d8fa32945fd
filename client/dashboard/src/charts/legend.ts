// A figure in words.

import { h } from "../base/dom";
import { dotted, NOTHING, plural, rounded } from "../base/format";
import {
  type Axis,
  type Curve,
  type Figure,
  nearest,
  type Pen,
  restingPlace,
  RULE_PEN,
  valuesWithin,
} from "./figure";
import { extent, type Range } from "./scale";

export function swatch(pen: Pen): HTMLElement {
  const element = h("span", pen.dash ? "swatch dashed" : "swatch");
  element.style.height = `${pen.width + 1}px`;
  element.style.color = `var(--${pen.colour})`;
  return element;
}

/** The place of the point to read. A curve that does not reach the cursor has none. */
function placeToRead(curve: Curve, at: number | undefined): number {
  if (at === undefined) return restingPlace(curve);
  const [from, to] = extent(curve.x) ?? [at, at];
  const slack = 0.02 * (to - from);
  return at < from - slack || at > to + slack ? -1 : nearest(curve, at);
}

const MOVED = "Search moved";

/** The x of each point that the local search reached. */
function moved(curves: Curve[]): number[] {
  return curves.flatMap(({ x, moves }) => (moves ? x.filter((_, place) => moves[place]) : []));
}

export interface Entry {
  /** Without one it is the mark of the local search. */
  pen?: Pen;
  label: string;
  reading: string;
}

function readingOf(curve: Curve, { format }: Axis, cursor: number | undefined): string {
  if (curve.crowd) return "";
  const place = placeToRead(curve, cursor);
  const [value = NaN, reach = NaN] = [curve.y[place], curve.spread?.[place]];
  const error = Number.isFinite(value + reach) ? ` ± ${rounded(reach, 2)}` : "";
  return dotted(format(value) + error, curve.caveats?.[place]);
}

/** The curves' names with their values at `cursor`, and the rules. */
export function entriesOf(figure: Figure, cursor: number | undefined): Entry[] {
  const { curves, rules = [] } = figure;
  return [
    ...curves.map((curve) => ({ ...curve, reading: readingOf(curve, figure.y, cursor) })),
    ...rules.map(({ axis, label, value }) => ({
      pen: RULE_PEN,
      label,
      reading: figure[axis].format(value),
    })),
    ...(moved(curves).length > 0 ? [{ label: MOVED, reading: "" }] : []),
  ];
}

export function legend(figure: Figure, cursor: number | undefined): HTMLElement[] {
  return entriesOf(figure, cursor).map(({ pen, label, reading }) =>
    h(
      "li",
      {},
      pen ? swatch(pen) : h("span", "diamond"),
      h("span", "label", label),
      reading && h("b", {}, reading),
    ),
  );
}

/** The name of the x axis, and with a cursor the x of the point that is nearest to it. */
export function xCaption({ curves, x }: Figure, cursor: number | undefined): string {
  if (cursor === undefined) return x.label;
  const near = curves.flatMap((curve) => curve.x[nearest(curve, cursor)] ?? []);
  const [at] = near.sort((a, b) => Math.abs(a - cursor) - Math.abs(b - cursor));
  return `${x.label} ${x.format(at ?? cursor)}`;
}

/** What the chart shows within a range of x, for those who cannot see it. */
export function description(figure: Figure, range: Range): string {
  const { curves, x, y, rules = [] } = figure;
  const lines = curves.map((curve) => {
    const values = valuesWithin({ ...curve, spread: undefined }, range).filter(Number.isFinite);
    const [least, greatest] = extent(values)?.map(y.format) ?? [NOTHING, NOTHING];
    return `${curve.label}: ${values.length} points between ${least} and ${greatest}`;
  });
  const span = `${x.label} ${range.map(x.format).join(" to ")}`;
  const moves = moved(curves).filter((at) => at >= range[0] && at <= range[1]);
  if (moves.length > 0) lines.push(`${MOVED} to ${plural(moves.length, "point")}`);
  const marks = rules.map(({ axis, label, value }) => `${label} = ${figure[axis].format(value)}`);
  return [y.label, span, ...lines, ...marks].join("; ");
}
