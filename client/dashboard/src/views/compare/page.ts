import { ApiError } from "../../api/http";
import type { Job } from "../../api/messages";
import { poll } from "../../api/poll";
import { getJob, hasEnded } from "../../api/routes";
import { h, patch, setTitle } from "../../base/dom";
import { links } from "../../base/links";
import { Convergence, type Source } from "../../charts/convergence";
import { pen, PEN_COUNT } from "../../charts/figure";
import { swatch } from "../../charts/legend";
import { Trace } from "../../model/trace";
import { jobLink, lastPoint, readings, stateBadge } from "../../widgets/job-parts";
import { type Column, forScreenReaders, pageHeading, row, table } from "../../widgets/layout";
import { notify } from "../../widgets/toasts";
import { invitation } from "./invitation";
import { commonGround, labelAmong, shareProblem } from "./labels";

type Contender = Required<Source> & { job: Job };

/** The jobs of a comparison. They are polled, since a stream each would use up the connections. */
class Lineup {
  private readonly unfinished: Set<string>;
  private readonly found = new Map<string, { job: Job; trace: Trace }>();

  constructor(private readonly ids: string[]) {
    this.unfinished = new Set(ids);
  }

  get done(): boolean {
    return this.unfinished.size === 0;
  }

  get contenders(): Contender[] {
    const entries = this.ids.flatMap((id) => this.found.get(id) ?? []);
    const jobs = entries.map(({ job }) => job);
    return entries.map((entry, place) => ({
      ...entry,
      label: labelAmong(jobs, entry.job),
      pen: pen(place),
    }));
  }

  async refresh(signal: AbortSignal): Promise<void> {
    for (const id of this.unfinished) {
      try {
        const job = await getJob(id, signal);
        const trace = this.found.get(id)?.trace ?? new Trace();
        await trace.catchUp(job, signal);
        this.found.set(id, { job, trace });
        if (hasEnded(job)) this.unfinished.delete(id);
      } catch (error) {
        if (!(error instanceof ApiError) || error.passing) throw error;
        this.unfinished.delete(id);
        notify(error.message);
      }
    }
  }
}

function standings(contenders: Contender[]): HTMLElement {
  const columns: Column[] = [
    ["Job", "contender"],
    ["State"],
    ["Objective", "number"],
    ["KKT", "number"],
    ["Support", "number"],
    ["Iterations", "number"],
    ["Time", "number"],
    [forScreenReaders("Remove"), "number"],
  ];
  const rows = contenders.map(({ job, label, pen: ink }) => {
    const { objective, kkt, support, iterations, time } = readings(lastPoint(job), 12);
    const name = h("div", "keyed", swatch(ink), jobLink(job, label));
    const others = contenders.map((other) => other.job.id).filter((id) => id !== job.id);
    const remove = h("a", { href: links.compare(others), ariaLabel: `Remove ${label}` }, "Remove");
    return row(columns, name, stateBadge(job), objective, kkt, support, iterations, time, remove);
  });
  return h("section", "card flush", table(columns, h("tbody", {}, ...rows)));
}

export async function showComparison(
  root: HTMLElement,
  query: URLSearchParams,
  signal: AbortSignal,
): Promise<void> {
  setTitle("Compare");
  const subtitle = h("span");
  root.append(pageHeading([h("h1", {}, "Compare")], subtitle));
  const ids = [...new Set(query.get("jobs")?.split(",").filter(Boolean))];
  if (ids.length > PEN_COUNT) notify(`only the first ${PEN_COUNT} jobs are shown`);

  const lineup = new Lineup(ids.slice(0, PEN_COUNT));
  const convergence = new Convergence(signal);
  const summary = h("div", "slot");
  root.append(convergence.element, summary);
  await poll(async () => {
    await lineup.refresh(signal);
    const { contenders } = lineup;
    const jobs = contenders.map(({ job }) => job);
    if (!summary.hasChildNodes() && shareProblem(jobs)) convergence.objectiveAs.set("gap");
    convergence.show(contenders);
    patch(subtitle, commonGround(jobs));
    patch(summary, jobs.length > 0 ? standings(contenders) : invitation());
    return lineup.done ? "done" : "again";
  }, signal);
}
