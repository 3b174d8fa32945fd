// What is drawn on a plot's canvas beside its axes. All coordinates are places from 0 to 1.

import type uPlot from "uplot";

import { resolveColour } from "../base/theme";
import { type Pen, RULE_PEN } from "./figure";

export type Place = [x: number, y: number];

export const FONT_FAMILY = "system-ui, sans-serif";

function pixel({ bbox }: uPlot, [x, y]: Place): Place {
  return [bbox.left + x * bbox.width, bbox.top + (1 - y) * bbox.height];
}

export function dashes({ dash = [] }: Pen): number[] {
  return dash.map((length) => length * devicePixelRatio);
}

function isDrawable(place: Place | undefined): place is Place {
  return place?.every(Number.isFinite) ?? false;
}

function isInView(place: Place): boolean {
  return place.every((coordinate) => coordinate >= 0 && coordinate <= 1);
}

/** A line that breaks where a place is not finite. A lone point is a small ring. */
export function linePath(plot: uPlot, places: Place[]): Path2D {
  const path = new Path2D();
  const radius = 1.5 * devicePixelRatio;
  for (const [i, place] of places.entries()) {
    if (!isDrawable(place)) continue;
    const [x, y] = pixel(plot, place);
    if (isDrawable(places[i - 1])) {
      path.lineTo(x, y);
    } else if (isDrawable(places[i + 1])) {
      path.moveTo(x, y);
    } else {
      path.moveTo(x + radius, y);
      path.arc(x, y, radius, 0, 2 * Math.PI);
    }
  }
  return path;
}

/** Runs `draw`, and leaves the context as uPlot expects to find it. */
function isolated({ ctx }: uPlot, draw: (context: CanvasRenderingContext2D) => void): void {
  ctx.save();
  draw(ctx);
  ctx.restore();
}

export function drawBand(plot: uPlot, outline: Place[], pen: Pen): void {
  isolated(plot, (context) => {
    const { left, top, width, height } = plot.bbox;
    context.beginPath();
    context.rect(left, top, width, height);
    context.clip();
    context.globalAlpha = 0.18;
    context.fillStyle = resolveColour(pen.colour);
    context.fill(linePath(plot, outline.filter(isDrawable)));
  });
}

export function drawDot(plot: uPlot, place: Place, pen: Pen): void {
  if (!isInView(place)) return;
  isolated(plot, (context) => {
    context.fillStyle = resolveColour(pen.colour);
    context.beginPath();
    context.arc(...pixel(plot, place), 3.5 * devicePixelRatio, 0, 2 * Math.PI);
    context.fill();
  });
}

export function drawRing(plot: uPlot, place: Place, pen: Pen): void {
  if (!isInView(place)) return;
  isolated(plot, (context) => {
    context.fillStyle = resolveColour("surface");
    context.strokeStyle = resolveColour(pen.colour);
    context.lineWidth = 1.25 * devicePixelRatio;
    context.setLineDash([]);
    context.beginPath();
    context.arc(...pixel(plot, place), 3 * devicePixelRatio, 0, 2 * Math.PI);
    context.fill();
    context.stroke();
  });
}

export function drawDiamond(plot: uPlot, place: Place, pen: Pen): void {
  if (!isInView(place)) return;
  isolated(plot, (context) => {
    const side = 7 * devicePixelRatio;
    context.translate(...pixel(plot, place));
    context.rotate(Math.PI / 4);
    context.fillStyle = resolveColour("surface");
    context.strokeStyle = resolveColour(pen.colour);
    context.lineWidth = 1.5 * devicePixelRatio;
    context.setLineDash([]);
    context.fillRect(-side / 2, -side / 2, side, side);
    context.strokeRect(-side / 2, -side / 2, side, side);
  });
}

export function drawRule(plot: uPlot, from: Place, to: Place): void {
  isolated(plot, (context) => {
    context.strokeStyle = resolveColour(RULE_PEN.colour);
    context.lineWidth = RULE_PEN.width * devicePixelRatio;
    context.setLineDash(dashes(RULE_PEN));
    context.stroke(linePath(plot, [from, to]));
  });
}

/** Names upright rules above the plot. The names of rules that are close move apart. */
export function drawRuleLabels(plot: uPlot, labels: [text: string, at: number][]): void {
  const unit = devicePixelRatio;
  isolated(plot, (context) => {
    context.font = `${11 * unit}px ${FONT_FAMILY}`;
    context.textAlign = "left";
    context.textBaseline = "bottom";
    context.fillStyle = resolveColour("text-soft");
    const boxes = labels
      .toSorted((a, b) => a[1] - b[1])
      .map(([text, at]) => {
        const width = context.measureText(text).width + 8 * unit;
        return { text, width, left: pixel(plot, [at, 1])[0] - width / 2 };
      });
    let edge = 0;
    for (const box of boxes) edge = (box.left = Math.max(box.left, edge)) + box.width;
    edge = context.canvas.width;
    for (const box of boxes.toReversed()) edge = box.left = Math.min(box.left, edge - box.width);
    for (const { text, left } of boxes) {
      context.fillText(text, left + 4 * unit, plot.bbox.top - 3 * unit);
    }
  });
}
