import type { Job } from "../../api/messages";
import { h } from "../../base/dom";
import type { Observable } from "../../base/observable";
import { table } from "../../widgets/layout";
import { columns, JobRow } from "./row";

/** One page of jobs. Ticking one adds its id to `chosen`. */
export class JobTable {
  private readonly body = h("tbody");
  readonly element = table("Jobs", columns(), this.body);
  private rows = new Map<string, JobRow>();

  constructor(private readonly chosen: Observable<string[]>) {
    this.element.classList.add("jobs");
    chosen.watch((ids) => {
      for (const [id, row] of this.rows) row.checkbox.checked = ids.includes(id);
    });
  }

  /** A row that stays is not moved, which would take the focus from it. */
  show(jobs: Job[]): void {
    const rows = new Map<string, JobRow>();
    for (const job of jobs) {
      const row = this.rows.get(job.id) ?? this.newRow(job);
      row.show(job);
      rows.set(job.id, row);
    }
    for (const [id, row] of this.rows) if (!rows.has(id)) row.element.remove();
    for (const [place, { element }] of [...rows.values()].entries()) {
      const occupant = this.body.rows.item(place);
      if (occupant !== element) this.body.insertBefore(element, occupant);
    }
    this.rows = rows;
    this.element.hidden = jobs.length === 0;
  }

  /** One at a time, so that the browser has connections left for what the user does next. */
  async drawCurves(signal: AbortSignal): Promise<void> {
    for (const row of this.rows.values()) await row.drawCurve(signal);
  }

  private newRow(job: Job): JobRow {
    const row = new JobRow(job);
    row.checkbox.checked = this.chosen.value.includes(job.id);
    row.checkbox.onchange = () => {
      const others = this.chosen.value.filter((id) => id !== job.id);
      this.chosen.set(row.checkbox.checked ? [...others, job.id] : others);
    };
    return row;
  }
}
