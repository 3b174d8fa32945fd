import { poll } from "../../api/poll";
import { listJobs } from "../../api/routes";
import { h, patch, setTitle } from "../../base/dom";
import { plural } from "../../base/format";
import { links } from "../../base/links";
import { Observable } from "../../base/observable";
import { Latest } from "../../base/timing";
import { PEN_COUNT } from "../../charts/figure";
import { button } from "../../widgets/buttons";
import { pageHeading } from "../../widgets/layout";
import { report } from "../../widgets/toasts";
import { type Filter, filterIn, pager, searchBox, stateName, stateTabs } from "./filter";
import { JobTable } from "./table";
import { welcome } from "./welcome";

const PAGE_SIZE = 25;

/** Appears once a job is ticked. */
function choiceBar(chosen: Observable<string[]>): HTMLElement {
  const text = h("span", { role: "status" });
  const clear = button("Clear", () => {
    chosen.set([]);
  });
  const compare = button("Compare", () => (location.hash = links.compare(chosen.value)), "primary");
  const bar = h("div", "choice-bar", text, clear, compare);
  chosen.watch(({ length }) => {
    bar.hidden = length === 0;
    compare.disabled = length < 2 || length > PEN_COUNT;
    const advice = compare.disabled && `; choose 2 to ${PEN_COUNT}`;
    patch(text, `${plural(length, "job")} chosen`, advice);
  });
  return bar;
}

export function showJobList(root: HTMLElement, query: URLSearchParams, signal: AbortSignal): void {
  setTitle("Jobs");
  const filter = filterIn(query, signal);
  const chosen = new Observable<string[]>([]);
  const nextPage = new Observable("");
  const table = new JobTable(chosen);
  const noMatch = h("p", "no-match soft", "No job matches.");
  const toolbar = h("div", "toolbar", stateTabs(filter, signal), searchBox(filter));
  const list = h("section", "card flush", toolbar, table.element, noMatch, pager(filter, nextPage));
  const greeting = welcome();
  list.hidden = greeting.hidden = true;
  root.append(pageHeading([h("h1", {}, "Jobs")]), list, greeting, choiceBar(chosen));

  const refresh = async ({ search, state, page }: Filter, run: AbortSignal): Promise<"again"> => {
    const request = { search, state: stateName(state), page_token: page, page_size: PAGE_SIZE };
    const { jobs, next_page_token: next } = await listJobs(request, run);
    list.hidden = jobs.length === 0 && !search && !state && !page;
    greeting.hidden = !list.hidden;
    noMatch.hidden = jobs.length > 0;
    table.show(jobs);
    nextPage.set(next);
    await table.drawCurves(run);
    return "again";
  };
  const listing = new Latest(signal);
  filter.watch((value) => {
    const run = listing.begin();
    poll(() => refresh(value, run), run).catch(report);
  }, signal);
}
