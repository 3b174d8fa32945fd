import { h, patch } from "../../base/dom";
import { capitalized, count } from "../../base/format";
import { links } from "../../base/links";
import { Observable } from "../../base/observable";
import { throttled } from "../../base/timing";
import { status } from "../../shell/status";
import { button } from "../../widgets/buttons";
import { segmented } from "../../widgets/segmented";

const STATES = ["running", "queued", "succeeded", "failed", "cancelled"];
const TYPING_MS = 200;

/** Which jobs are listed. `state` is one of `STATES`, `page` a page token, and any may be empty. */
export type Filter = Record<"search" | "state" | "page", string>;

export function stateName(state: string): string {
  return state && `JOB_STATE_${state.toUpperCase()}`;
}

/** A filter that begins as the address says, and keeps the address up to date. */
export function filterIn(query: URLSearchParams, signal: AbortSignal): Observable<Filter> {
  const filter = new Observable({
    search: query.get("search") ?? "",
    state: STATES.find((state) => state === query.get("state")) ?? "",
    page: query.get("page") ?? "",
  });
  filter.watch((value) => {
    history.replaceState(null, "", links.jobs(value));
  }, signal);
  return filter;
}

export function searchBox(filter: Observable<Filter>): HTMLElement {
  const input = h("input", {
    type: "search",
    value: filter.value.search,
    placeholder: "Search by name, id or dataset",
    ariaLabel: "Search",
    maxLength: 200,
  });
  input.oninput = throttled(() => {
    filter.set({ ...filter.value, search: input.value.trim(), page: "" });
  }, TYPING_MS);
  return input;
}

function stateLabel(state: string, signal: AbortSignal): HTMLElement {
  const tally = h("span", "tally");
  status.watch((now) => {
    const counts = now?.jobs.filter((entry) => !state || entry.state === stateName(state));
    patch(tally, counts && count(counts.reduce((sum, entry) => sum + Number(entry.count), 0)));
  }, signal);
  return h("span", {}, capitalized(state || "all"), " ", tally);
}

export function stateTabs(filter: Observable<Filter>, signal: AbortSignal): HTMLElement {
  const selected = new Observable(filter.value.state);
  selected.watch((state) => {
    if (state !== filter.value.state) filter.set({ ...filter.value, state, page: "" });
  });
  const labels = ["", ...STATES].map((state) => [state, stateLabel(state, signal)] as const);
  return segmented("State", Object.fromEntries(labels), selected);
}

/** `next` is the token of the page after the one that is shown. */
export function pager(filter: Observable<Filter>, next: Observable<string>): HTMLElement {
  // The server's tokens lead only onward, so the way back is remembered.
  const pageBefore = new Map<string, string>();
  const newer = button("Newer", () => {
    filter.set({ ...filter.value, page: pageBefore.get(filter.value.page) ?? "" });
  });
  const older = button("Older", () => {
    if (next.value === filter.value.page) return;
    pageBefore.set(next.value, filter.value.page);
    filter.set({ ...filter.value, page: next.value });
  });
  const element = h("nav", { className: "pager", ariaLabel: "Pages" }, newer, older);
  next.watch((token) => {
    newer.disabled = filter.value.page === "";
    older.disabled = token === "";
    element.hidden = newer.disabled && older.disabled;
  });
  return element;
}
