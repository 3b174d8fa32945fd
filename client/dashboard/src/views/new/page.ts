import type { OptionDescription } from "../../api/messages";
import { retrying } from "../../api/poll";
import { getJob } from "../../api/routes";
import { type Child, h, patch, setTitle } from "../../base/dom";
import { links } from "../../base/links";
import { Observable } from "../../base/observable";
import type { PageContext } from "../../base/page-context";
import { Draft } from "../../form/draft";
import { enterSpec } from "../../form/from-spec";
import { OptionForm } from "../../form/option-form";
import { choiceOf } from "../../model/options";
import { userName } from "../../model/status";
import { messageOf } from "../../model/server-text";
import { button, whileBusy } from "../../widgets/buttons";
import { announce, openOrOffer, withProgress } from "../../widgets/background-work";
import { card, pageHeading } from "../../widgets/layout";
import { segmented } from "../../widgets/segmented";
import { isAbort } from "../../widgets/toasts";
import { openMethodRuns } from "../compare/open";
import { DATA_FILE, formOptions, type SectionName, sectionOf, SOURCE, STORED } from "./options";
import { JobRequest } from "./job-request";
import { Preview } from "./preview";
import { storedControl } from "./stored";

function tabs(draft: Draft, option: OptionDescription): HTMLElement {
  const word = new Observable(draft.wordOf(option.name));
  word.watch((chosen) => {
    if (chosen !== draft.wordOf(option.name)) draft.set(option, chosen);
  });
  draft.changed.watch(() => {
    if (word.value !== draft.wordOf(option.name)) word.set(draft.wordOf(option.name));
  });
  const labels = Object.fromEntries(option.choices.map((choice) => [choice.word, choice.label]));
  return segmented(option.label, labels, word);
}

/** The labels of one file would not fit another. A file of the same name is taken as corrected. */
function dropLabelsWithTheirFile(draft: Draft): void {
  let name = draft.file(DATA_FILE)?.name;
  draft.changed.watch((option) => {
    if (option !== DATA_FILE) return;
    const [before, labels] = [name, draft.named("labels")];
    name = draft.file(DATA_FILE)?.name;
    if (labels && before !== undefined && name !== before) draft.setFile(labels, undefined);
  });
}

class JobForm {
  readonly element: HTMLFormElement;
  private readonly preview: Preview;
  private readonly form: OptionForm;

  constructor(
    private readonly draft: Draft,
    private readonly page: PageContext,
  ) {
    dropLabelsWithTheirFile(draft);
    this.preview = new Preview(draft, page.signal);
    this.form = new OptionForm({ draft, suggest: (option) => this.preview.suggest(option) });
    const stored = storedControl(draft, page.signal);
    this.form.adopt(STORED, stored);
    const data = [stored.field.element, this.section("data"), this.preview.element];
    const submit = h("button", "button primary", "Submit job");
    const clear = button("Clear", draft.clear.bind(draft));
    this.element = h(
      "form",
      "stack",
      card("Data", [tabs(draft, SOURCE)], ...data),
      card("Model", [], this.section("model")),
      this.taskCard(),
      card("Solver and job", [], this.section("solver", "the solver and the job")),
      h("div", "form-footer", this.form.error, h("div", "tools", clear, submit)),
    );
    // The browser would suggest one user's entries to the next.
    if (userName()) this.element.autocomplete = "off";
    this.element.onsubmit = (event) => {
      event.preventDefault();
      void whileBusy(submit, () => this.submit());
    };
    this.preview.start(this.form);
  }

  private section(name: SectionName, topic = `the ${name}`): HTMLElement {
    const options = this.draft.options.filter((option) => sectionOf(option) === name);
    return this.form.section(topic, options, this.page.memory.observable(`more ${name}`, false));
  }

  private taskCard(): Child {
    const task = this.draft.named("task");
    if (!task) return undefined;
    const help = h("p", "soft");
    this.draft.changed.watch(() => {
      patch(help, choiceOf(task, this.draft.wordOf(task.name))?.help);
    });
    return card("Task", [tabs(this.draft, task)], help, this.section("task"));
  }

  private async submit(): Promise<void> {
    const { signal } = this.page;
    this.preview.yieldToSubmission();
    this.form.clearErrors();
    try {
      const order = new JobRequest(this.draft);
      const placed = await withProgress((observer) => order.place(observer));
      if (typeof placed === "string") openOrOffer(links.job(placed), "the job", signal);
      else openMethodRuns(placed, signal);
    } catch (error) {
      if (!signal.aborted) this.form.show(error)?.focus();
      else if (!isAbort(error)) announce(`the job was not submitted: ${messageOf(error)}`);
    }
  }
}

export async function showNewJob(page: PageContext): Promise<void> {
  const { root, query, memory, signal } = page;
  setTitle("New job");
  const [draft, like] = [new Draft(formOptions(), memory), query.get("like")];
  if (like && draft.isUntouched) {
    const { spec } = await retrying(() => getJob(like, signal), signal);
    const task = draft.named("task");
    // A spec without a task is a solve.
    if (task) draft.set(task, "solve");
    enterSpec(draft, spec);
    draft.set(STORED, spec.dataset.id ?? "");
    draft.set(SOURCE, "stored");
    draft.changed.set(undefined);
  }
  const heading = pageHeading([h("h1", {}, "New job")], "A field left empty takes its default.");
  root.classList.add("narrow");
  root.append(heading, new JobForm(draft, page).element);
}
