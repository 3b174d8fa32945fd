import { ApiError } from "../../api/http";
import type { Job } from "../../api/messages";
import { h, patch } from "../../base/dom";
import { age, dotted, moment, NOTHING } from "../../base/format";
import { sparkline } from "../../charts/sparkline";
import { jobFigures } from "../../model/answer";
import { hasGrid } from "../../model/grid";
import { ownership } from "../../model/status";
import { Trace } from "../../model/trace";
import { jobName, methodName, modelName, taskName } from "../../model/names";
import {
  heldOutCell,
  jobLink,
  readings,
  stateBadge,
  waitingNote,
  warningsMark,
} from "../../widgets/job-parts";
import { type Column, forScreenReaders, row } from "../../widgets/layout";

const CURVE_RESOLUTION = 24;

export function columns(): Column[] {
  return [
    [forScreenReaders("Choose"), "choose"],
    ["Job", "name wraps"],
    ["State", "state"],
    ["Model", "model wraps from-medium"],
    ["Held out", "number held-out from-small"],
    ["Objective", "number objective from-wide"],
    ["Support", "number support from-wide"],
    ["KKT", "number kkt from-wide"],
    ["Convergence", "curve from-medium"],
    ["Submitted", "number submitted"],
  ];
}

/** Where the job's first part runs on Slurm. */
function placement({ placements: [first] }: Job): HTMLElement | undefined {
  return first?.id ? h("div", "soft small", dotted(`Slurm ${first.id}`, first.node)) : undefined;
}

/** A job's row, which lasts as long as the job is on the page. */
export class JobRow {
  readonly element = h("tr");
  readonly checkbox = h("input", { type: "checkbox" });
  private readonly curve = h("div");
  private readonly trace = new Trace(CURVE_RESOLUTION);
  private unreadable = false;

  constructor(private job: Job) {
    this.checkbox.ariaLabel = `Choose ${jobName(job)}`;
    this.element.append(...row(columns(), ...columns().map(() => undefined)).cells);
  }

  show(job: Job): void {
    this.job = job;
    const { create_time: created } = job;
    const { objective, support, kkt } = readings(jobFigures(job), 6);
    const about = dotted(job.dataset_name, ownership(job), job.pinned && "pinned");
    const cells = [
      [this.checkbox],
      [jobLink(job), h("div", "soft small", about), waitingNote(job)],
      [h("div", "tools", stateBadge(job), warningsMark(job)), placement(job)],
      [modelName(job), h("div", "soft small", dotted(taskName(job), methodName(job)))],
      [heldOutCell(job) ?? NOTHING],
      [objective],
      [support],
      [kkt],
      [this.curve],
      [h("time", { className: "soft", dateTime: created, title: moment(created) }, age(created))],
    ];
    for (const [place, cell] of [...this.element.cells].entries()) {
      patch(cell, ...(cells[place] ?? []));
    }
  }

  /** Asks the server only if the job has made new iterations. */
  async drawCurve(signal: AbortSignal): Promise<void> {
    if (this.unreadable) return;
    try {
      await this.trace.catchUp(this.job, signal);
    } catch (error) {
      if (!(error instanceof ApiError) || error.isTransient) throw error;
      // The list does without this curve, and the job's own page says what is wrong.
      this.unreadable = true;
    }
    // Along a grid the KKT residual leaps up at each lambda, which at this size is only noise.
    patch(this.curve, sparkline(this.trace.points, hasGrid(this.job.spec) ? "objective" : "kkt"));
  }
}
