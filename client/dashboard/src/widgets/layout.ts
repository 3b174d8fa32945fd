// The pieces of which pages are made.

import { type Child, h } from "../base/dom";

export type Tone = "good" | "warning" | "bad" | "active" | "neutral";

export function pageHeading(title: Child[], subtitle?: Child, ...actions: Child[]): HTMLElement {
  return h(
    "div",
    "page-heading",
    h("div", {}, h("div", "title", ...title), h("p", "soft", subtitle)),
    h("div", "tools", ...actions),
  );
}

export function card(title: string, tools: Child[], ...content: Child[]): HTMLElement {
  const heading = h("div", "card-heading", h("h2", {}, title), h("div", "tools", ...tools));
  return h("section", { className: "card", ariaLabel: title }, heading, ...content);
}

export function callout(tone: Tone, title: string, ...sentences: string[]): HTMLElement {
  const text = h("p", {}, sentences.filter(Boolean).join(" "));
  return h("div", { className: `callout ${tone}`, role: "status" }, h("h2", {}, title), text);
}

export function emptyState(title: string, text: string, ...content: Child[]): HTMLElement {
  return h("section", "card empty", h("h2", {}, title), h("p", "soft", text), ...content);
}

/** A name, its value, and what that means. A fact without a value is left out. */
export type Fact = [name: string, value: string | false | undefined, meaning?: string];

export function facts(list: Fact[], look: "facts" | "tiles" = "facts"): HTMLElement {
  const entry = ([name, value, meaning]: Fact): HTMLElement =>
    h("div", {}, h("dt", {}, name), h("dd", {}, value, meaning && h("small", {}, meaning)));
  return h("dl", look, ...list.filter(([, value]) => value).map(entry));
}

export type Column = [heading: Child, classes?: string];

/** A table that scrolls sideways if it must. */
export function table(columns: Column[], body: HTMLTableSectionElement): HTMLElement {
  const headings = columns.map(([heading, className = ""]) =>
    h("th", { scope: "col", className }, heading),
  );
  return h("div", "scroller", h("table", {}, h("thead", {}, h("tr", {}, ...headings)), body));
}

/** A row whose cells have the classes of their columns. */
export function row(columns: Column[], ...cells: Child[]): HTMLTableRowElement {
  return h("tr", {}, ...cells.map((cell, place) => h("td", columns[place]?.[1], cell)));
}

/** Text that is cut short where it does not fit. */
export function clipped(text: string, classes = ""): HTMLElement {
  return h("div", { className: `clip ${classes}`, title: text }, text);
}

export function forScreenReaders(text: string): HTMLElement {
  return h("span", "unseen", text);
}
