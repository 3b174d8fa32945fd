// Small pictures of numbers, for the cells of tables. The numbers always stand beside them.

import { type Child, h } from "../base/dom";

type Range = [low: number, high: number];

/** Covers a stretch of an axis that spans the cell. */
function stretch(className: string, [from, to]: Range, [low, high]: Range): HTMLElement {
  const percent = (length: number): string => `${(100 * length) / (high - low || 1)}%`;
  const element = h("div", className);
  element.style.marginLeft = percent(from - low);
  element.style.width = percent(to - from);
  return element;
}

export function bar(value: number, axis: Range, faint = false): HTMLElement {
  const look = faint ? "faint" : value < 0 ? "negative" : "positive";
  return stretch(`bar-mark ${look}`, [Math.min(value, 0), Math.max(value, 0)], axis);
}

/** A dot in the middle of a line. */
export function interval(reach: Range, axis: Range): HTMLElement {
  return stretch("interval-mark", reach, axis);
}

/** Tints `content` the more, the nearer `share` is to 1 or to −1. */
export function shaded(content: Child, share: number): HTMLElement {
  const element = h("div", share < 0 ? "shade negative" : "shade positive", content);
  element.style.setProperty("--share", String(Math.abs(share) || 0));
  return element;
}
