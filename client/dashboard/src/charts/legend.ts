// A figure in words.

import { type Child, h } from "../base/dom";
import { dotted, NOTHING, plural } from "../base/format";
import { type Curve, type Figure, nearest, type Pen, RULE_PEN, valuesWithin } from "./figure";
import { extent, type Range } from "./scale";

export function swatch(pen: Pen): HTMLElement {
  const element = h("span", pen.dash ? "swatch dashed" : "swatch");
  element.style.height = `${pen.width + 1}px`;
  element.style.color = `var(--${pen.colour})`;
  return element;
}

/** The place of the point to read. A curve that does not reach the cursor has none. */
function placeToRead(curve: Curve, at: number | undefined): number {
  if (at === undefined) return curve.x.length - 1;
  const [from, to] = extent(curve.x) ?? [at, at];
  const slack = 0.02 * (to - from);
  return at < from - slack || at > to + slack ? -1 : nearest(curve, at);
}

const MOVED = "Search moved";

/** The x of each point that the local search reached. */
function moved(curves: Curve[]): number[] {
  return curves.flatMap(({ x, moves }) => (moves ? x.filter((_, place) => moves[place]) : []));
}

/** The curves' names, and their values at `cursor`. */
export function legend(figure: Figure, cursor: number | undefined): Child[] {
  const { curves, rules = [], y, restingX } = figure;
  const entry = (pen: Pen, label: string, reading: string | false): HTMLElement => {
    const name = h("span", { className: "clip", title: label }, label);
    return h("li", {}, swatch(pen), name, reading && h("b", {}, reading));
  };
  const diamond = h("li", {}, h("span", "diamond"), h("span", "clip", MOVED));
  const levels = rules.filter((rule) => rule.axis === "y");
  return [
    ...curves.map((curve) => {
      const place = placeToRead(curve, cursor ?? restingX);
      const [value, caveat] = [curve.y[place], curve.caveats?.[place]];
      const lacking = value === undefined || (caveat && Number.isNaN(value));
      const reading = dotted(lacking ? NOTHING : y.format(value), caveat);
      return entry(curve.pen, curve.label, !curve.crowd && reading);
    }),
    ...levels.map((rule) => entry(RULE_PEN, rule.label, y.format(rule.value))),
    moved(curves).length > 0 && diamond,
  ];
}

/** The name of the x axis, and with a cursor the x of the point that is nearest to it. */
export function xCaption({ curves, x }: Figure, cursor: number | undefined): string {
  if (cursor === undefined) return x.label;
  const near = curves.flatMap((curve) => curve.x[nearest(curve, cursor)] ?? []);
  const [at] = near.sort((a, b) => Math.abs(a - cursor) - Math.abs(b - cursor));
  return `${x.label} ${x.format(at ?? cursor)}`;
}

/** What the chart shows within a range of x, for those who cannot see it. */
export function description({ curves, x, y, rules = [] }: Figure, range: Range): string {
  const lines = curves.map((curve) => {
    const values = valuesWithin({ ...curve, spread: undefined }, range).filter(Number.isFinite);
    const [least, greatest] = extent(values)?.map(y.format) ?? [NOTHING, NOTHING];
    return `${curve.label}: ${values.length} points between ${least} and ${greatest}`;
  });
  const span = `${x.label} ${range.map(x.format).join(" to ")}`;
  const moves = moved(curves).filter((at) => at >= range[0] && at <= range[1]);
  if (moves.length > 0) lines.push(`${MOVED} to ${plural(moves.length, "point")}`);
  return [y.label, span, ...lines, ...rules.map((rule) => rule.label)].join("; ");
}
