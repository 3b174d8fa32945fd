import type { Job, Result } from "../../api/messages";
import { persist } from "../../api/poll";
import { cancelJob, getResult, hasEnded, hasResult } from "../../api/routes";
import { h, patch, setTitle } from "../../base/dom";
import { dotted } from "../../base/format";
import { throttled } from "../../base/timing";
import { Convergence } from "../../charts/convergence";
import { pen } from "../../charts/figure";
import { answerOf, standingOf } from "../../model/answer";
import { gridKind, hasGrid } from "../../model/grid";
import { Trace } from "../../model/trace";
import { completeTrials } from "../../model/trials";
import { jobName, methodName, modelName, taskName } from "../../model/words";
import { button } from "../../widgets/buttons";
import { stateBadge } from "../../widgets/job-parts";
import { pageHeading } from "../../widgets/layout";
import { openTrials } from "../compare/open";
import { certificateCard, fitCard } from "./certificate";
import { coefficientsCard, interceptsCard } from "./coefficients";
import { placementCard, problemCard, repeatCard } from "./details";
import { downloadsCard } from "./downloads";
import { followJob } from "./follow";
import { CHARTED_FEATURES, gridCard } from "./grid";
import { stabilityCard, tuningCard } from "./selection";
import { excuse, outcome, tiles, warnings } from "./summary";

const REFRESH_MS = 200;

class JobPage {
  private readonly badge = h("span");
  private readonly subtitle = h("span");
  private readonly cancel = button("Cancel job", () => cancelJob(this.job.id), "danger");
  private readonly warnings = h("div", "slot");
  private readonly tiles = h("div");
  private readonly convergence: Convergence;
  private readonly outcome = h("div", "slot");
  private readonly placements = h("div", "slot");
  private readonly problem = h("div", "slot");
  private readonly columns = { main: h("div", "stack"), side: h("div", "stack", this.problem) };
  private result?: Result;

  constructor(
    root: HTMLElement,
    private job: Job,
    private readonly trace: Trace,
    private readonly signal: AbortSignal,
  ) {
    setTitle(jobName(job));
    this.convergence = new Convergence(signal);
    this.columns.main.append(this.placements, repeatCard(job));
    const columns = h("div", "columns", this.columns.main, this.columns.side);
    root.append(this.heading(), this.warnings, this.tiles);
    root.append(this.convergence.element, this.outcome, columns);
    this.render();
  }

  update(job: Job): void {
    this.job = job;
    this.renderSoon();
    this.draw();
  }

  /** Call it once the job has ended. */
  async showResult(): Promise<void> {
    const { job, signal } = this;
    if (!hasResult(job)) return;
    const result = await getResult(job.id, { features: CHARTED_FEATURES }, signal);
    this.result = result;
    this.render();
    this.draw();
    if (result.solutions.length === 0) return;
    if (hasGrid(job.spec)) this.outcome.after(gridCard(result, gridKind(job), signal));
    const tuning = tuningCard(result, gridKind(job));
    if (tuning) this.outcome.after(tuning);
    const answer = answerOf(result);
    this.columns.main.prepend(downloadsCard(job, answer !== undefined));
    if (result.stability) this.columns.main.prepend(stabilityCard(result.stability));
    if (!answer) return;
    if (result.outputs.length > 0)
      this.columns.main.prepend(interceptsCard(answer, result.outputs));
    this.columns.main.prepend(coefficientsCard(answer, result));
    this.columns.side.prepend(certificateCard(answer), fitCard(result, answer));
  }

  private heading(): HTMLElement {
    const { job } = this;
    const compare = button("Compare methods", async () => {
      openTrials(await completeTrials(job));
    });
    compare.title = "Solves this problem by each method that has not yet, and overlays them all";
    return pageHeading(
      [h("h1", {}, jobName(job)), this.badge],
      this.subtitle,
      compare,
      this.cancel,
    );
  }

  private draw(): void {
    const { job, result, trace } = this;
    if (trace.length > 0) this.convergence.show([{ job, result, trace, pen: pen(0) }]);
  }

  private render(): void {
    const { job, result } = this;
    const model = modelName(job, result);
    patch(this.subtitle, dotted(job.dataset_name, model, methodName(job), taskName(job)));
    this.cancel.hidden = hasEnded(job);
    patch(this.badge, stateBadge(job));
    patch(this.warnings, result && warnings(result));
    patch(this.tiles, tiles(job, standingOf(job, result, this.trace.last), result));
    patch(this.outcome, result ? outcome(job, result) : !hasResult(job) && excuse(job));
    patch(this.placements, placementCard(job));
    patch(this.problem, problemCard(job, result));
  }

  private readonly renderSoon = throttled(() => {
    this.render();
  }, REFRESH_MS);
}

export async function showJob(root: HTMLElement, id: string, signal: AbortSignal): Promise<void> {
  const trace = new Trace();
  let page: JobPage | undefined;
  const update = (job: Job): void => {
    page ??= new JobPage(root, job, trace, signal);
    page.update(job);
  };
  await followJob(id, trace, update, signal);
  await persist(async () => page?.showResult(), signal);
}
