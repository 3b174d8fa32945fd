import type { JobPage } from "../../api/messages";
import { poll } from "../../api/poll";
import { listJobs } from "../../api/routes";
import { h, patch, setTitle } from "../../base/dom";
import { plural } from "../../base/format";
import { links } from "../../base/links";
import { Observable } from "../../base/observable";
import { Latest } from "../../base/timing";
import type { PageContext } from "../../base/page-context";
import { PEN_COUNT } from "../../charts/figure";
import { button } from "../../widgets/buttons";
import { pageHeading } from "../../widgets/layout";
import { report } from "../../widgets/toasts";
import { type Filter, pager, queryOf, searchBox, stateIn, stateTabs } from "./filter";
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

export function showJobList(page: PageContext): void {
  const { root, signal } = page;
  setTitle("Jobs");
  const [filter, chosen] = stateIn(page);
  const counts = new Observable<JobPage["counts"] | undefined>(undefined);
  const nextPage = new Observable("");
  const table = new JobTable(chosen);
  const noMatch = h("p", "no-match soft", "No job matches.");
  const toolbar = h("div", "toolbar", stateTabs(filter, counts), searchBox(filter));
  const list = h("section", "card flush", toolbar, table.element, noMatch, pager(filter, nextPage));
  const greeting = welcome(signal);
  list.hidden = greeting.hidden = true;
  root.append(pageHeading([h("h1", {}, "Jobs")]), list, greeting, choiceBar(chosen));

  const refresh = async (wanted: Filter, run: AbortSignal): Promise<"again"> => {
    const query = queryOf(wanted);
    const listed = await listJobs({ ...query, count: "true", page_size: PAGE_SIZE }, run);
    const { jobs, next_page_token: next } = listed;
    counts.set(listed.counts);
    list.hidden = jobs.length === 0 && !Object.values(query).some(Boolean);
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
