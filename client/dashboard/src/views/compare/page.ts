import { poll } from "../../api/poll";
import { h, patch, setTitle } from "../../base/dom";
import { sentence } from "../../base/format";
import { links } from "../../base/links";
import { Latest } from "../../base/timing";
import type { PageContext } from "../../base/page-context";
import { Convergence } from "../../charts/convergence";
import { PEN_COUNT } from "../../charts/figure";
import { textOf } from "../../model/server-text";
import { pageHeading, warningList } from "../../widgets/layout";
import { notify, report } from "../../widgets/toasts";
import { HeldOutCurves } from "./curves";
import { SharedFeatures } from "./features";
import { emptyPage } from "./empty-page";
import { sharedSettings } from "./labels";
import { ComparedJobs } from "./compared-jobs";
import { comparisonTable } from "./table";

function slotsIn(query: URLSearchParams): string[] {
  const named = query.get("jobs")?.split(",") ?? [];
  const slots = named.filter((id, place) => id === "" || named.indexOf(id) === place);
  if (slots.length > PEN_COUNT) notify(`only the first ${PEN_COUNT} jobs are shown`);
  return slots.slice(0, PEN_COUNT);
}

class ComparisonPage {
  private readonly jobSet: ComparedJobs;
  private readonly subtitle = h("span");
  private readonly doubts = h("div", "slot");
  private readonly table = h("div", { className: "slot", tabIndex: -1 });
  private readonly curves: HeldOutCurves;
  private readonly features = new SharedFeatures();
  private readonly convergence: Convergence;
  private readonly runs: Latest;

  constructor(private readonly page: PageContext) {
    this.jobSet = new ComparedJobs(slotsIn(page.query));
    this.curves = new HeldOutCurves(page);
    this.convergence = new Convergence(page);
    this.runs = new Latest(page.signal);
    page.root.append(pageHeading([h("h1", {}, "Compare")], this.subtitle));
    page.root.append(this.table, this.doubts, this.curves.element);
    page.root.append(this.convergence.element, this.features.element);
  }

  /** Keeps the page up to date until its jobs have ended. */
  follow(): void {
    const run = this.runs.begin();
    const step = async (): Promise<"done" | "again"> => {
      await this.jobSet.refresh(run);
      this.render();
      return this.jobSet.done ? "done" : "again";
    };
    poll(step, run).catch(report);
  }

  private readonly remove = (id: string): void => {
    this.jobSet.remove(id);
    this.page.memory.readdress(links.compare(this.jobSet.slots));
    this.table.focus({ preventScroll: true });
    this.follow();
  };

  private render(): void {
    const { comparedJobs, comparison } = this.jobSet;
    const { ranking, warnings, same_objective: sameObjective } = comparison;
    patch(this.subtitle, sharedSettings(comparedJobs.map(({ job }) => job)));
    patch(this.doubts, warningList("About the scores", warnings.map(textOf).map(sentence)));
    const isEmpty = comparedJobs.length === 0;
    patch(
      this.table,
      isEmpty
        ? emptyPage(this.page.signal)
        : comparisonTable(comparedJobs, comparison, this.remove),
    );
    const scored = comparedJobs.filter(({ job }) => job.held_out);
    this.curves.show(scored.filter(({ job }) => scored.length === 1 || ranking.includes(job.id)));
    this.features.show(comparedJobs);
    this.convergence.show(comparedJobs, sameObjective);
    // Jobs that choose a model are compared by that model first, and others by how they got there.
    if (scored.length > 0 && this.features.element.nextSibling === null) {
      this.convergence.element.before(this.features.element);
    }
  }
}

export function showComparison(page: PageContext): void {
  setTitle("Compare");
  new ComparisonPage(page).follow();
}
