import { ApiError } from "../../api/http";
import type { Job, Result } from "../../api/messages";
import { poll } from "../../api/poll";
import { getJob, getResult, hasEnded, hasResult } from "../../api/routes";
import { h, patch, setTitle } from "../../base/dom";
import { count, plural, sentence } from "../../base/format";
import { links } from "../../base/links";
import { Convergence, type Source } from "../../charts/convergence";
import { pen, PEN_COUNT } from "../../charts/figure";
import { swatch } from "../../charts/legend";
import { answerOf, standingOf } from "../../model/answer";
import { Trace } from "../../model/trace";
import { messageOf, textOf } from "../../model/wording";
import { firstFew, hasResponses, shareFound } from "../../model/words";
import { jobLink, readings, stateBadge } from "../../widgets/job-parts";
import {
  clipped,
  type Column,
  forScreenReaders,
  pageHeading,
  row,
  table,
} from "../../widgets/layout";
import { notify } from "../../widgets/toasts";
import { invitation } from "./invitation";
import { commonGround, labelAmong, shareProblem } from "./labels";

interface Entry {
  job: Job;
  trace: Trace;
  result?: Result;
}

type Contender = Source & { label: string };

const RECOVERY: Column = ["True features", "number"];

/** The jobs of a comparison. They are polled, since a stream each would use up the connections. */
class Lineup {
  private readonly unfinished: Set<string>;
  private readonly found = new Map<string, Entry>();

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
        const entry: Entry = { job, trace };
        this.found.set(id, entry);
        if (hasResult(job)) entry.result = await getResult(id, { features: 0 }, signal);
        if (hasEnded(job)) this.unfinished.delete(id);
      } catch (error) {
        if (!(error instanceof ApiError) || error.passing) throw error;
        this.unfinished.delete(id);
        notify(messageOf(error));
      }
    }
  }
}

/** It leads to the job's page, which spells the warnings out. */
function warningsMark({ job, label, result }: Contender): HTMLElement | undefined {
  if (!result?.warnings.length) return undefined;
  const tally = plural(result.warnings.length, "warning");
  const title = result.warnings.map((warning) => sentence(textOf(warning))).join("\n");
  const link = { href: links.job(job.id), ariaLabel: `${tally} of ${label}`, title };
  return h("a", { className: "badge warning", ...link }, tally);
}

function responseOf(result?: Result): HTMLElement | undefined {
  if (result && hasResponses(result)) return clipped(firstFew(result.outputs));
  const { response, response_is_default: guessed } = result?.origin ?? {};
  if (!response) return undefined;
  return h("div", {}, clipped(response), guessed && clipped("By default", "soft small"));
}

function recoveryOf({ result }: Contender): HTMLElement | undefined {
  const recovery = result && answerOf(result)?.recovery;
  if (!recovery) return undefined;
  const extra = `${count(Number(recovery.extra))} extra`;
  return h("div", {}, shareFound(recovery), h("div", "soft small", extra));
}

function standings(contenders: Contender[]): HTMLElement {
  const knowsTruth = contenders.some(recoveryOf);
  const columns: Column[] = [
    ["Job", "contender"],
    ["State"],
    ["Objective", "number"],
    ["KKT", "number"],
    ["Support", "number"],
    ...(knowsTruth ? [RECOVERY] : []),
    ["Iterations", "number"],
    ["Time", "number"],
    ["Response", "response"],
    [forScreenReaders("Remove"), "number"],
  ];
  const rows = contenders.map((contender) => {
    const { job, result, label, pen: ink } = contender;
    const { objective, kkt, support, iterations, time } = readings(standingOf(job, result), 12);
    const name = h("div", "keyed", swatch(ink), jobLink(job, label));
    const state = h("div", "keyed", stateBadge(job), warningsMark(contender));
    const others = contenders.map((other) => other.job.id).filter((id) => id !== job.id);
    const remove = h("a", { href: links.compare(others), ariaLabel: `Remove ${label}` }, "Remove");
    return row(
      columns,
      name,
      state,
      objective,
      kkt,
      support,
      ...(knowsTruth ? [recoveryOf(contender)] : []),
      iterations,
      time,
      responseOf(result),
      remove,
    );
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
