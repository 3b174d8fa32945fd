// The card that takes new rows, and gives their predictions by the solution that is shown.

import type { Dataset, Job, OptionDescription, PredictRequest, Result } from "../../api/messages";
import { predict } from "../../api/routes";
import type { UploadObserver } from "../../api/upload";
import { fill, h, patch } from "../../base/dom";
import { plural, sentence } from "../../base/format";
import type { Observable } from "../../base/observable";
import { save } from "../../base/save";
import { Latest } from "../../base/timing";
import type { PageContext } from "../../base/page-context";
import { attachValues, sendFiles } from "../../form/attachments";
import { Draft } from "../../form/draft";
import { columnsOf, inspectHead } from "../../form/inspection";
import { OptionForm } from "../../form/option-form";
import { ownOption } from "../../form/own-options";
import { attachmentsIn, messageIn, sideColumnsIn } from "../../form/to-message";
import { toFormError, FormError } from "../../form/form-error";
import { figuresOf } from "../../model/answer";
import { gridKind } from "../../model/grid";
import { findChoice, liesIn, optionsIn } from "../../model/options";
import { messageOf, textOf } from "../../model/server-text";
import { positiveOf } from "../../model/names";
import { whileBusy } from "../../widgets/buttons";
import { announce, withProgress } from "../../widgets/background-work";
import { card } from "../../widgets/layout";
import { isAbort } from "../../widgets/toasts";
import type { Shown } from "./picking";

const ROWS = ownOption({
  ...{ name: "rows", label: "New rows", type: "TYPE_MESSAGE" },
  help: "A file with the columns of the training data, in any order",
});

/** The model knows what each column is for, and the page which point of the grid is meant. */
function predictionOptions(): OptionDescription[] {
  const reading = optionsIn("DataFile").filter(
    ({ type, name }) => type !== "TYPE_COLUMN" && name !== "no_target",
  );
  return [ROWS, ...optionsIn("PredictRequest").filter(({ name }) => name !== "at"), ...reading];
}

class PredictionForm {
  readonly element: HTMLFormElement;
  private readonly draft: Draft;
  private readonly form: OptionForm;
  private readonly outcome = h("div", { className: "parts slot", role: "status" });
  private head?: Dataset;

  constructor(
    private readonly job: Job,
    { loss = {} }: Result,
    private readonly shown: Observable<Shown>,
    private readonly page: PageContext,
  ) {
    const fixed = { loss: findChoice("loss", Object.keys(loss)[0])?.word ?? "" };
    const draft = (this.draft = new Draft(predictionOptions(), page.memory, fixed));
    this.form = new OptionForm({
      draft,
      suggest: (option) => columnsOf(liesIn(option, "PredictRequest") ? this.head : undefined),
    });
    const expanded = page.memory.observable("more predictions", false);
    const submit = h("button", "button primary", "Download predictions");
    const model = h("span", "soft");
    shown.watch(({ isAnswer }) => {
      patch(model, !isAnswer && `By the model at ${gridKind(job).placeInWords(this.place, 4)}`);
    });
    this.element = h(
      "form",
      "parts",
      this.form.section("the new rows", draft.options, expanded),
      this.form.error,
      h("div", "tools", submit, model),
      this.outcome,
    );
    this.element.onsubmit = (event) => {
      event.preventDefault();
      void whileBusy(submit, () => this.submit());
    };
    const inspections = new Latest(page.signal);
    draft.changed.watch((option = ROWS) => {
      fill(this.outcome);
      if (option !== ROWS && !liesIn(option, "DataFile")) return;
      // Without it the columns are only not on offer, and predicting will say what is wrong.
      this.readColumns(inspections.begin()).catch(() => undefined);
    });
  }

  /** Where the solution that is shown lies on the grid. */
  private get place(): number {
    return gridKind(this.job).placeOf(figuresOf(this.shown.value.solution)) ?? NaN;
  }

  private async readColumns(signal: AbortSignal): Promise<void> {
    const file = this.draft.file(ROWS);
    this.head = file && (await inspectHead(file, messageIn(this.draft, "DataFile"), signal));
    this.form.refresh();
  }

  private async submit(): Promise<void> {
    this.form.clearErrors();
    fill(this.outcome);
    try {
      await withProgress((observer) => this.download(observer));
    } catch (error) {
      if (!this.page.signal.aborted)
        this.form.show(toFormError(error, { last: ROWS.name }))?.focus();
      else if (!isAbort(error)) announce(`nothing was predicted: ${messageOf(error)}`);
    }
  }

  private async download(observer: UploadObserver): Promise<void> {
    const { draft, job } = this;
    const features = draft.file(ROWS);
    if (!features) throw new FormError("choose a file", [ROWS.name]);
    const at = this.shown.value.isAnswer ? "" : String(this.place);
    const request: PredictRequest = { ...messageIn(draft, "PredictRequest"), job_id: job.id, at };
    const file = { ...messageIn(draft, "DataFile"), side_columns: sideColumnsIn(draft) };
    const purpose = "PURPOSE_PREDICTION";
    await attachValues(request, attachmentsIn(draft, "PredictRequest"), purpose, observer);
    const rows = await sendFiles(
      { header: { source: { file }, purpose, prediction: request }, features },
      { features: ROWS.name, hasOptions: true },
      observer,
    );
    const { csv, warnings } = await predict(
      { ...request, dataset: { id: rows.id } },
      observer.signal,
    );
    const name = `${features.name.replace(/\..*/, "")}-predictions.csv`;
    save(name, csv);
    const deeds = rows.notes.filter(({ kind }) => kind === "KIND_ACTION");
    if (this.page.signal.aborted) for (const doubt of warnings) announce(textOf(doubt));
    fill(
      this.outcome,
      h("p", {}, `${name} has the predictions for ${plural(Number(rows.row_count), "row")}.`),
      ...warnings.map((doubt) => h("p", "note warning", sentence(textOf(doubt)))),
      ...deeds.map((deed) => h("p", "note", sentence(textOf(deed)))),
    );
  }
}

/** A quadratic form has no rows to predict. */
export function predictCard(
  job: Job,
  result: Result,
  shown: Observable<Shown>,
  page: PageContext,
): HTMLElement | undefined {
  if (result.loss?.quadratic) return undefined;
  const { classes } = result;
  const side = classes?.positive.length ? `A probability is that of ${positiveOf(classes)}.` : "";
  const form = new PredictionForm(job, result, shown, page).element;
  return card("Predict", [], form, side && h("p", "soft small", side));
}
