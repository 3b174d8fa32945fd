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

/** Nothing if there are none. */
export function warningList(title: string, sentences: string[]): HTMLElement | undefined {
  if (sentences.length === 0) return undefined;
  const items = sentences.map((text) => h("li", {}, text));
  const alert = h("div", { role: "alert" }, h("h2", {}, title), h("ul", {}, ...items));
  return h("section", { className: "callout warning", ariaLabel: title }, alert);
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

/** A table that scrolls sideways if it must, also by the keyboard. */
export function table(name: string, columns: Column[], body: HTMLTableSectionElement): HTMLElement {
  const headings = columns.map(([heading, className = ""]) =>
    h("th", { scope: "col", className }, heading),
  );
  return h(
    "div",
    { className: "scroller", role: "group", ariaLabel: name, tabIndex: 0 },
    h("table", {}, h("thead", {}, h("tr", {}, ...headings)), body),
  );
}

/** A row whose cells have the classes of their columns, and for a stacked table their headings. */
export function row(columns: Column[], ...cells: Child[]): HTMLTableRowElement {
  const cell = (content: Child, place: number): HTMLElement => {
    const [heading, classes] = columns[place] ?? [];
    const element = h("td", classes, content);
    if (typeof heading === "string") element.dataset.label = heading;
    return element;
  };
  return h("tr", {}, ...cells.map(cell));
}

/** A column of a table of items. It is left out unless some item has something to show in it. */
export type Reading<Item> = [...column: Required<Column>, read: (item: Item) => Child];

/** In a narrow window, each item's cells stand below one another. */
export function stackedTable<Item>(name: string, all: Reading<Item>[], items: Item[]): HTMLElement {
  const readings = all.filter(([, , read]) => items.some(read));
  const columns = readings.map(([heading, classes]): Column => [heading, classes]);
  const rows = items.map((item) => row(columns, ...readings.map(([, , read]) => read(item))));
  return h("div", "stacked", table(name, columns, h("tbody", {}, ...rows)));
}

export function forScreenReaders(text: string): HTMLElement {
  return h("span", "unseen", text);
}
