import { h, setTitle } from "../base/dom";
import { sentence } from "../base/format";
import { currentPlace, links } from "../base/links";
import { dropForeignEntry, PageState, type PageContext } from "../base/page-context";
import { loadOptions } from "../model/options";
import { messageOf } from "../model/server-text";
import { showComparison } from "../views/compare/page";
import { showJob } from "../views/job/page";
import { showJobList } from "../views/list/page";
import { showNewJob } from "../views/new/page";
import { showUsage } from "../views/usage/page";
import { linkButton } from "../widgets/buttons";
import { emptyState } from "../widgets/layout";
import { keepScroll } from "./scroll";

async function showPage(path: string, page: PageContext): Promise<void> {
  await loadOptions(page.signal);
  const jobId = /^jobs\/([^/]+)$/.exec(path)?.[1];
  if (jobId) await showJob(jobId, page);
  else if (path === "" || path === "jobs") showJobList(page);
  else if (path === "compare") showComparison(page);
  else if (path === "new") await showNewJob(page);
  else if (path === "usage") showUsage(page);
  else throw new Error("there is no page at this address");
}

function failure(error: unknown): HTMLElement {
  setTitle("Not available");
  const back = linkButton("All jobs", links.jobs());
  return emptyState("This page cannot be shown", sentence(messageOf(error)), back);
}

/** A link to the page that is shown would wipe the state of its entry in the history. */
function ignoreLinkToSelf(event: MouseEvent): void {
  const link = event.target instanceof Element ? event.target.closest("a") : null;
  const opensElsewhere = event.ctrlKey || event.metaKey || event.shiftKey;
  if (link?.href === location.href && !opensElsewhere) event.preventDefault();
}

/** Shows in `main` the page of the current entry of the history, now and whenever that changes. */
export function startRouter(main: HTMLElement): void {
  const open = (): { memory: PageState; stay: AbortController } => {
    dropForeignEntry();
    const [root, memory, stay] = [h("div", "stack"), new PageState(), new AbortController()];
    const { path, query } = currentPlace();
    const page = { root, query, memory, signal: stay.signal };
    main.replaceChildren(root);
    keepScroll(page);
    showPage(path, page).catch((error: unknown) => {
      stay.abort();
      if (root.isConnected) root.replaceChildren(failure(error));
    });
    return { memory, stay };
  };
  let shown = open();
  const follow = (): void => {
    if (shown.memory.isCurrent) return;
    shown.stay.abort();
    shown = open();
    main.focus({ preventScroll: true });
  };
  // Two entries may have the same address, and not every browser reports a link as `popstate`.
  addEventListener("popstate", follow);
  addEventListener("hashchange", follow);
  addEventListener("click", ignoreLinkToSelf);
}
