import { unlessGone } from "../../api/http";
import type { Dataset, Job, Result } from "../../api/messages";
import { retrying } from "../../api/poll";
import { cancelJob, getDataset, getResult, hasEnded, hasResult, pinJob } from "../../api/routes";
import { fill, h, patch, setTitle } from "../../base/dom";
import { dotted } from "../../base/format";
import { links } from "../../base/links";
import { throttled } from "../../base/timing";
import type { PageContext } from "../../base/page-context";
import { Convergence } from "../../charts/convergence";
import { pen } from "../../charts/figure";
import { CHARTED_FEATURES } from "../../charts/grid-figures";
import { jobFigures } from "../../model/answer";
import { hasGrid } from "../../model/grid";
import { ownership } from "../../model/status";
import { Trace } from "../../model/trace";
import { jobName, methodName, modelName, taskName } from "../../model/names";
import { button, linkButton } from "../../widgets/buttons";
import { stateBadge } from "../../widgets/job-parts";
import { pageHeading } from "../../widgets/layout";
import { report } from "../../widgets/toasts";
import { placementCard, problemCard } from "./details";
import { findings, sideBySide } from "./findings";
import { followJob } from "./follow";
import { repeatCard } from "./repeat";
import { stabilityTiles } from "./selection";
import { noResultNotice, outcome, scoreTiles, solverTiles, warnings } from "./summary";

const REFRESH_MS = 200;

class JobPage {
  private readonly badge = h("span");
  private readonly subtitle = h("span");
  private readonly pin = button("", () => this.togglePin());
  private readonly cancel = button("Cancel job", () => cancelJob(this.job.id), "danger");
  /** The warnings, the leading figures and the outcome. */
  private readonly lead = h("div", "stack");
  private readonly findings = h("div", "stack slot");
  private readonly solver = h("div", "slot");
  private readonly convergence: Convergence;
  private readonly placements = h("div", "slot");
  private readonly problem = h("div", "slot");
  private result?: Result;
  private dataset?: Dataset;

  constructor(
    private job: Job,
    private readonly trace: Trace,
    private readonly page: PageContext,
  ) {
    setTitle(jobName(job));
    this.convergence = new Convergence(page);
    // Once shown it stays in its place, so that no other button takes a click that was meant for it.
    this.cancel.hidden = hasEnded(job);
    const again = linkButton("Run again with changes", links.newJob(job.id));
    const title = [h("h1", {}, jobName(job)), this.badge];
    page.root.append(
      pageHeading(title, this.subtitle, this.pin, again, this.cancel),
      ...[this.lead, this.findings, this.solver, this.convergence.element],
      sideBySide([this.placements, repeatCard(job, page)], [this.problem]),
    );
    this.render();
    this.showDataset().catch(report);
  }

  update(job: Job): void {
    this.job = job;
    this.renderSoon();
    this.draw();
  }

  /** Call it once the job has ended. */
  async showResult(): Promise<void> {
    const { job, page } = this;
    if (!hasResult(job)) return;
    const query = { features: CHARTED_FEATURES };
    this.result = await retrying(() => getResult(job.id, query, page.signal), page.signal);
    this.render();
    this.draw();
    fill(this.findings, ...findings(job, this.result, page));
  }

  private async showDataset(): Promise<void> {
    const [{ signal }, id = ""] = [this.page, this.job.spec.dataset.id];
    this.dataset = await retrying(() => unlessGone(getDataset(id, signal)), signal);
    this.render();
  }

  private async togglePin(): Promise<void> {
    const { pinned } = await pinJob(this.job.id, !this.job.pinned);
    this.job = { ...this.job, pinned };
    this.render();
  }

  private draw(): void {
    const { job, result, trace } = this;
    // Each lambda and each fold has an objective of its own.
    const hasOneObjective = !hasGrid(job.spec) && !job.spec.stability;
    if (trace.length > 0)
      this.convergence.show([{ job, result, trace, pen: pen(0) }], hasOneObjective);
  }

  private render(): void {
    const { job, result } = this;
    const model = modelName(job, result);
    const about = [job.dataset_name, model, methodName(job), taskName(job), ownership(job)];
    patch(this.subtitle, dotted(...about));
    patch(this.badge, stateBadge(job));
    patch(this.pin, job.pinned ? "Unpin" : "Pin");
    this.pin.title = "The server keeps a pinned job however old it is";
    this.cancel.disabled = hasEnded(job);

    const solver = solverTiles(job, jobFigures(job, this.trace.last), result);
    const stable = result?.stability?.halves ? stabilityTiles(result.stability) : undefined;
    const answer = job.held_out ? scoreTiles(job, job.held_out, result) : stable;
    const ending = result ? outcome(job, result) : !hasResult(job) && noResultNotice(job);
    patch(this.lead, result && warnings(result), answer ?? solver, ending);
    patch(this.solver, answer && solver);
    patch(this.placements, placementCard(job));
    patch(this.problem, problemCard(job, result, this.dataset));
  }

  private readonly renderSoon = throttled(() => {
    this.render();
  }, REFRESH_MS);
}

export async function showJob(id: string, page: PageContext): Promise<void> {
  const trace = new Trace();
  let view: JobPage | undefined;
  let noteEnd = (): void => undefined;
  const ending = new Promise<void>((resolve) => (noteEnd = resolve));
  const update = (job: Job): void => {
    view ??= new JobPage(job, trace, page);
    view.update(job);
    if (hasEnded(job)) noteEnd();
  };
  // The answer does not wait for the progress log, which may be long.
  await Promise.all([
    followJob(id, trace, update, page.signal),
    ending.then(() => view?.showResult()),
  ]);
}
