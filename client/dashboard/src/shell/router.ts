import { h, setTitle } from "../base/dom";
import { sentence } from "../base/format";
import { currentPlace, links, type Place } from "../base/links";
import { loadOptions } from "../model/options";
import { messageOf } from "../model/wording";
import { showComparison } from "../views/compare/page";
import { showJob } from "../views/job/page";
import { showJobList } from "../views/list/page";
import { showNewJob } from "../views/new/page";
import { linkButton } from "../widgets/buttons";
import { emptyState } from "../widgets/layout";

/** Fills `root`, and keeps it up to date until `signal` aborts. */
async function showPage(root: HTMLElement, place: Place, signal: AbortSignal): Promise<void> {
  await loadOptions(signal);
  const { path, query } = place;
  const jobId = /^jobs\/([^/]+)$/.exec(path)?.[1];
  if (jobId) await showJob(root, jobId, signal);
  else if (path === "" || path === "jobs") showJobList(root, query, signal);
  else if (path === "compare") await showComparison(root, query, signal);
  else if (path === "new") await showNewJob(root, signal);
  else throw new Error("there is no page at this address");
}

function failure(error: unknown): HTMLElement {
  setTitle("Not available");
  const back = linkButton("All jobs", links.jobs());
  return emptyState("This page cannot be shown", sentence(messageOf(error)), back);
}

/** Shows in `main` the page that the address names, now and whenever it changes. */
export function startRouter(main: HTMLElement): void {
  let visit = new AbortController();
  const open = (): void => {
    visit.abort();
    const current = (visit = new AbortController());
    const root = h("div", "stack");
    main.replaceChildren(root);
    showPage(root, currentPlace(), current.signal).catch((error: unknown) => {
      current.abort();
      if (root.isConnected) root.replaceChildren(failure(error));
    });
  };
  addEventListener("hashchange", () => {
    open();
    scrollTo(0, 0);
    main.focus({ preventScroll: true });
  });
  open();
}
