import type { JobSpec } from "../../api/messages";
import { persist } from "../../api/poll";
import { listDatasets, submitJob } from "../../api/routes";
import { h, patch, setTitle } from "../../base/dom";
import { sentence } from "../../base/format";
import { links } from "../../base/links";
import { runTrials } from "../../model/trials";
import { messageOf } from "../../model/wording";
import { whileBusy } from "../../widgets/buttons";
import { type Field, FieldError } from "../../widgets/field";
import { pageHeading } from "../../widgets/layout";
import { isAbort } from "../../widgets/toasts";
import { openTrials } from "../compare/open";
import { blamed } from "./refusals";
import { DataSection } from "./data-section";
import { ModelSection } from "./model-section";
import { SolverSection } from "./solver-section";
import { TaskSection } from "./task-section";

class JobForm {
  private readonly model: ModelSection;
  private readonly task = new TaskSection();
  private readonly solver = new SolverSection();
  /** For an error that names no field. */
  private readonly error = h("p", { className: "field-error", role: "alert" });
  private culprit?: Field;
  readonly element: HTMLFormElement;

  constructor(
    private readonly data: DataSection,
    signal: AbortSignal,
  ) {
    this.model = new ModelSection(signal);
    this.model.element.onchange = () => {
      data.setAside(this.model.sideColumns);
    };
    this.model.watchPenalty((penalty) => {
      this.task.setPenalty(penalty);
    });
    const submit = h("button", "button primary", "Submit job");
    const cards = [data, this.model, this.task, this.solver].map(({ element }) => element);
    this.element = h("form", "stack", ...cards, h("div", "form-footer", this.error, submit));
    this.element.onsubmit = (event) => {
      event.preventDefault();
      void whileBusy(submit, () => this.submit());
    };
  }

  private async read(): Promise<JobSpec> {
    // The uploads come last, so that a slip in another field does not wait for them.
    const settings = { ...this.task.read(), ...this.solver.read() };
    const problem = { ...this.task.readStrength(), ...(await this.model.read()) };
    return { problem, ...settings, ...(await this.data.read()) };
  }

  private async submit(): Promise<void> {
    this.culprit?.setError("");
    patch(this.error);
    try {
      const spec = await this.read();
      if (this.solver.compares) openTrials(await runTrials(spec));
      else location.hash = links.job((await submitJob(spec)).id);
    } catch (error) {
      this.show(blamed(error, this.element, this.data.culpritOf(error)));
    }
  }

  private show(error: unknown): void {
    if (error instanceof FieldError) {
      this.culprit = error.field;
      error.field.setError(error.message);
      error.field.control.focus();
    } else if (!isAbort(error)) {
      patch(this.error, sentence(messageOf(error)));
    }
  }
}

export async function showNewJob(root: HTMLElement, signal: AbortSignal): Promise<void> {
  setTitle("New job");
  const data = new DataSection(signal);
  const heading = pageHeading([h("h1", {}, "New job")], "A field left empty takes its default.");
  root.classList.add("narrow");
  root.append(heading, new JobForm(data, signal).element);
  await persist(async () => {
    data.offer(await listDatasets(signal));
  }, signal);
}
