import { poll } from "../../api/poll";
import { h, patch, setTitle } from "../../base/dom";
import { sentence } from "../../base/format";
import { links } from "../../base/links";
import { Latest } from "../../base/timing";
import type { Visit } from "../../base/visit";
import { Convergence } from "../../charts/convergence";
import { PEN_COUNT } from "../../charts/figure";
import { textOf } from "../../model/wording";
import { pageHeading, warningList } from "../../widgets/layout";
import { notify, report } from "../../widgets/toasts";
import { HeldOutCurves } from "./curves";
import { SharedFeatures } from "./features";
import { invitation } from "./invitation";
import { commonGround } from "./labels";
import { Lineup } from "./lineup";
import { standings } from "./standings";

function slotsIn(query: URLSearchParams): string[] {
  const named = query.get("jobs")?.split(",") ?? [];
  const slots = named.filter((id, place) => id === "" || named.indexOf(id) === place);
  if (slots.length > PEN_COUNT) notify(`only the first ${PEN_COUNT} jobs are shown`);
  return slots.slice(0, PEN_COUNT);
}

class ComparisonPage {
  private readonly lineup: Lineup;
  private readonly subtitle = h("span");
  private readonly doubts = h("div", "slot");
  private readonly table = h("div", { className: "slot", tabIndex: -1 });
  private readonly curves: HeldOutCurves;
  private readonly features = new SharedFeatures();
  private readonly convergence: Convergence;
  private readonly runs: Latest;

  constructor(private readonly visit: Visit) {
    this.lineup = new Lineup(slotsIn(visit.query));
    this.curves = new HeldOutCurves(visit);
    this.convergence = new Convergence(visit);
    this.runs = new Latest(visit.signal);
    visit.root.append(pageHeading([h("h1", {}, "Compare")], this.subtitle));
    visit.root.append(this.table, this.doubts, this.curves.element);
    visit.root.append(this.convergence.element, this.features.element);
  }

  /** Keeps the page up to date until its jobs have ended. */
  follow(): void {
    const run = this.runs.begin();
    const step = async (): Promise<"done" | "again"> => {
      await this.lineup.refresh(run);
      this.render();
      return this.lineup.done ? "done" : "again";
    };
    poll(step, run).catch(report);
  }

  private readonly remove = (id: string): void => {
    this.lineup.remove(id);
    this.visit.memory.readdress(links.compare(this.lineup.slots));
    this.table.focus({ preventScroll: true });
    this.follow();
  };

  private render(): void {
    const { contenders, verdict } = this.lineup;
    const { ranking, warnings, same_objective: sameObjective } = verdict;
    patch(this.subtitle, commonGround(contenders.map(({ job }) => job)));
    patch(this.doubts, warningList("About the scores", warnings.map(textOf).map(sentence)));
    const isEmpty = contenders.length === 0;
    patch(
      this.table,
      isEmpty ? invitation(this.visit.signal) : standings(contenders, verdict, this.remove),
    );
    const scored = contenders.filter(({ job }) => job.held_out);
    this.curves.show(scored.filter(({ job }) => scored.length === 1 || ranking.includes(job.id)));
    this.features.show(contenders);
    this.convergence.show(contenders, sameObjective);
    // Jobs that choose a model are compared by that model first, and others by how they got there.
    if (scored.length > 0 && this.features.element.nextSibling === null) {
      this.convergence.element.before(this.features.element);
    }
  }
}

export function showComparison(visit: Visit): void {
  setTitle("Compare");
  new ComparisonPage(visit).follow();
}
