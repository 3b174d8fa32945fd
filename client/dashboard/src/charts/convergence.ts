import { retrying } from "../api/poll";
import { h } from "../base/dom";
import type { Observable } from "../base/observable";
import { Latest, throttled } from "../base/timing";
import type { PageContext } from "../base/page-context";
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

  /** Empty until the user has chosen. */
  private readonly objectiveAs: Observable<"" | "value" | "gap">;
  private readonly objectiveTabs: HTMLElement;
  private readonly clock: Observable<Clock>;
  private readonly viewport: Viewport;
  private readonly charts: Record<"objective" | "kkt" | "support", Chart>;
  private sources: Source[] = [];
  private hasGap = false;
  private readonly signal: AbortSignal;

  constructor({ memory, signal }: PageContext) {
    this.signal = signal;
    this.objectiveAs = memory.observable<"" | "value" | "gap">("objective", "");
    this.clock = memory.observable<Clock>("clock", "iteration");
    this.viewport = new Viewport(memory, "convergence");
    const chart = (): Chart => new Chart(this.viewport, signal);
    this.charts = { objective: chart(), kkt: chart(), support: chart() };
    const views = { value: "Objective", gap: "Gap to best" };
    this.objectiveTabs = segmented("Objective as", views, this.objectiveAs);
    const tools = [
      zoomControls(this.viewport, signal),
      this.objectiveTabs,
      segmented("Horizontal axis", { iteration: "Iteration", seconds: "Time" }, this.clock),
    ];
    const figures = Object.values(this.charts).map(({ element }) => element);
    this.element = card("Convergence", tools, h("div", "charts", ...figures));
    this.element.hidden = true;

    this.objectiveAs.watch(this.redraw, signal);
    let shownClock = this.clock.value;
    this.clock.watch((clock) => {
      if (clock === shownClock) return;
      shownClock = clock;
      this.viewport.cursor.set(undefined);
      this.viewport.zoom.set(undefined);
      this.redraw();
    }, signal);
    const fetching = new Latest(signal);
    this.viewport.zoom.watch(() => {
      this.fetchDetail(fetching.begin()).catch(report);
    }, signal);
  }

  /** Call it again whenever a trace has grown. A gap exists only between values of one objective. */
  show(sources: Source[], sameObjective: boolean): void {
    const isFirst = this.sources.length === 0;
    [this.sources, this.hasGap] = [sources, sameObjective];
    this.objectiveTabs.hidden = !sameObjective;
    if (sameObjective && this.objectiveAs.value === "") {
      this.objectiveAs.set(sources.some(({ label }) => label) ? "gap" : "value");
    }
    // A zoom that was recalled has yet to get its detail.
    if (isFirst) this.viewport.zoom.set(this.viewport.zoom.value);
    this.redraw();
  }

  private readonly redraw = throttled(() => {
    if (this.signal.aborted) return;
    const runs = this.sources.map(({ trace, ...run }) => ({ ...run, points: trace.points }));
    this.element.hidden = runs.every((run) => run.points.length === 0);
    if (this.element.hidden) return;
    const clock = this.clock.value;
    const objective = this.hasGap && this.objectiveAs.value === "gap" ? gapFigure : objectiveFigure;
    this.charts.objective.show(objective(runs, clock));
    this.charts.kkt.show(kktFigure(runs, clock));
    this.charts.support.show(supportFigure(runs, clock));
  }, REDRAW_MS);

  private async fetchDetail(signal: AbortSignal): Promise<void> {
    const range = this.viewport.zoom.value;
    if (!range) return;
    for (const { trace } of this.sources) {
      await retrying(() => trace.focus(this.clock.value, range, signal), signal);
    }
    this.redraw();
  }
}
