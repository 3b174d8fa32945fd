// Which jobs are listed and ticked. The address holds all of it.

import type { JobPage, JobState } from "../../api/messages";
import { h, patch } from "../../base/dom";
import { count } from "../../base/format";
import { links } from "../../base/links";
import { Observable } from "../../base/observable";
import { throttled } from "../../base/timing";
import type { PageContext } from "../../base/page-context";
import { button } from "../../widgets/buttons";
import { segmented } from "../../widgets/segmented";

const TYPING_MS = 200;

interface Tab {
  label: string;
  state?: JobState;
  converged?: boolean;
}

const TABS = new Map<string, Tab>([
  ["", { label: "All" }],
  ["running", { label: "Running", state: "JOB_STATE_RUNNING" }],
  ["queued", { label: "Queued", state: "JOB_STATE_QUEUED" }],
  ["succeeded", { label: "Converged or not", state: "JOB_STATE_SUCCEEDED" }],
  ["converged", { label: "Converged", state: "JOB_STATE_SUCCEEDED", converged: true }],
  ["unconverged", { label: "Not converged", state: "JOB_STATE_SUCCEEDED", converged: false }],
  ["failed", { label: "Failed", state: "JOB_STATE_FAILED" }],
  ["cancelled", { label: "Cancelled", state: "JOB_STATE_CANCELLED" }],
]);

export interface Filter {
  search: string;
  /** A key of `TABS`. */
  state: string;
  /** The tokens of the pages up to the one that is shown, since a token leads only forward. */
  pages: string[];
}

export function queryOf({ search, state, pages }: Filter): Record<string, string> {
  const tab = TABS.get(state);
  const converged = String(tab?.converged ?? "");
  return { keywords: search, state: tab?.state ?? "", converged, page_token: pages.at(-1) ?? "" };
}

/** Both begin as the address says, and keep it up to date. */
export function stateIn({
  query,
  memory,
}: PageContext): [Observable<Filter>, Observable<string[]>] {
  const listOf = (name: string): string[] => query.get(name)?.split(",").filter(Boolean) ?? [];
  const state = query.get("state") ?? "";
  const filter = new Observable<Filter>({
    search: query.get("search") ?? "",
    state: TABS.has(state) ? state : "",
    pages: listOf("page"),
  });
  const chosen = new Observable(listOf("chosen"));
  const readdress = (): void => {
    const { pages, ...rest } = filter.value;
    memory.readdress(links.jobs({ ...rest, page: pages.join(), chosen: chosen.value.join() }));
  };
  filter.watch(readdress);
  chosen.watch(readdress);
  return [filter, chosen];
}

export function searchBox(filter: Observable<Filter>): HTMLElement {
  const input = h("input", {
    type: "search",
    value: filter.value.search,
    placeholder: "Name, dataset, task or penalty",
    ariaLabel: "Search",
    maxLength: 200,
  });
  input.oninput = throttled(() => {
    filter.set({ ...filter.value, search: input.value.trim(), pages: [] });
  }, TYPING_MS);
  return input;
}

type Counts = Observable<JobPage["counts"] | undefined>;

function tabLabel({ label, state, converged }: Tab, counts: Counts): HTMLElement {
  const tally = h("span", "tally");
  counts.watch((all) => {
    const own = all?.filter(
      (one) => one.state === (state ?? one.state) && one.converged === (converged ?? one.converged),
    );
    patch(tally, own && count(own.reduce((sum, one) => sum + Number(one.count), 0)));
  });
  return h("span", {}, label, " ", tally);
}

export function stateTabs(filter: Observable<Filter>, counts: Counts): HTMLElement {
  const selected = new Observable(filter.value.state);
  selected.watch((state) => {
    if (state !== filter.value.state) filter.set({ ...filter.value, state, pages: [] });
  });
  // The filter for all jobs that succeeded has no tab of its own, but an address can name it.
  const tabs = [...TABS].filter(([key]) => key !== "succeeded" || key === selected.value);
  const labels = tabs.map(([key, tab]) => [key, tabLabel(tab, counts)] as const);
  return segmented("State", Object.fromEntries(labels), selected);
}

/** `next` is the token of the page after the one that is shown. */
export function pager(filter: Observable<Filter>, next: Observable<string>): HTMLElement {
  const newer = button("Newer", () => {
    filter.set({ ...filter.value, pages: filter.value.pages.slice(0, -1) });
  });
  const older = button("Older", () => {
    const { pages } = filter.value;
    if (!pages.includes(next.value)) filter.set({ ...filter.value, pages: [...pages, next.value] });
  });
  const element = h("nav", { className: "pager", ariaLabel: "Pages" }, newer, older);
  next.watch((token) => {
    newer.disabled = filter.value.pages.length === 0;
    older.disabled = token === "";
    element.hidden = newer.disabled && older.disabled;
  });
  return element;
}
