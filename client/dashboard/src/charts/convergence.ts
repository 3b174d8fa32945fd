import { persist } from "../api/poll";
import { h } from "../base/dom";
import { Observable } from "../base/observable";
import { Latest, throttled } from "../base/timing";
import type { Clock, Trace } from "../model/trace";
import { card } from "../widgets/layout";
import { segmented } from "../widgets/segmented";
import { report } from "../widgets/toasts";
import { Chart, Viewport } from "./chart";
import {
  gapFigure,
  kktFigure,
  objectiveFigure,
  type Run,
  supportFigure,
} from "./convergence-figures";
import { zoomControls } from "./zoom-controls";

export type Source = Omit<Run, "points"> & { trace: Trace };

const REDRAW_MS = 200;

/** The objective, the KKT residual and the support of some jobs, with one cursor and one zoom. */
export class Convergence {
  readonly element: HTMLElement;
  readonly objectiveAs = new Observable<"value" | "gap">("value");

  private readonly clock = new Observable<Clock>("iteration");
  private readonly viewport = new Viewport();
  private readonly charts: Record<"objective" | "kkt" | "support", Chart>;
  private sources: Source[] = [];

  constructor(private readonly signal: AbortSignal) {
    const chart = (): Chart => new Chart(this.viewport, signal);
    this.charts = { objective: chart(), kkt: chart(), support: chart() };
    const tools = [
      zoomControls(this.viewport, signal),
      segmented("Objective as", { value: "Objective", gap: "Gap to best" }, this.objectiveAs),
      segmented("Horizontal axis", { iteration: "Iteration", seconds: "Time" }, this.clock),
    ];
    const figures = Object.values(this.charts).map(({ element }) => element);
    this.element = card("Convergence", tools, h("div", "charts", ...figures));
    this.element.hidden = true;

    this.objectiveAs.watch(this.redraw, signal);
    this.clock.watch(() => {
      this.viewport.cursor.set(undefined);
      this.viewport.zoom.set(undefined);
      this.redraw();
    }, signal);
    const fetching = new Latest(signal);
    this.viewport.zoom.watch(() => {
      this.fetchDetail(fetching.begin()).catch(report);
    }, signal);
  }

  /** Call it again whenever a trace has grown. */
  show(sources: Source[]): void {
    this.sources = sources;
    this.redraw();
  }

  private readonly redraw = throttled(() => {
    if (this.signal.aborted) return;
    const runs = this.sources.map(({ trace, ...run }) => ({ ...run, points: trace.points }));
    this.element.hidden = runs.every((run) => run.points.length === 0);
    if (this.element.hidden) return;
    const clock = this.clock.value;
    const objective = this.objectiveAs.value === "gap" ? gapFigure : objectiveFigure;
    this.charts.objective.show(objective(runs, clock));
    this.charts.kkt.show(kktFigure(runs, clock));
    this.charts.support.show(supportFigure(runs, clock));
  }, REDRAW_MS);

  private async fetchDetail(signal: AbortSignal): Promise<void> {
    const range = this.viewport.zoom.value;
    if (!range) return;
    for (const { trace } of this.sources) {
      await persist(() => trace.focus(this.clock.value, range, signal), signal);
    }
    this.redraw();
  }
}
