// Reads the form's data as soon as it is chosen, and again whenever the way to read it changes.

import type { DataColumn, Dataset, OptionDescription } from "../../api/messages";
import { retrying } from "../../api/poll";
import { getDataset } from "../../api/routes";
import type { Upload } from "../../api/upload";
import { Latest, sleep, untilReleased } from "../../base/timing";
import { sendFiles } from "../../form/attachments";
import type { Suggestions } from "../../form/controls";
import type { Draft } from "../../form/draft";
import { columnsOf, inspectHead, isTooLargeToPreview } from "../../form/inspection";
import type { OptionForm } from "../../form/option-form";
import { toFormError, FormError } from "../../form/form-error";
import { liesIn } from "../../model/options";
import { optionsNamedIn } from "../../model/server-text";
import { isAbort } from "../../widgets/toasts";
import { Detection } from "./detection";
import { STORED } from "./options";
import { DATA_OWNERS, readingIn, uploadIn } from "./job-request";

/** An option that is being typed is not read at each key. */
const TYPING_MS = 300;

function isFeature({ kind }: DataColumn): boolean {
  return kind === "KIND_NUMBER" || kind === "KIND_CATEGORY";
}

function bearsOnData(option: OptionDescription): boolean {
  const isRead = liesIn(option, "DataFile") || option.shorthand === "TYPE_COLUMN";
  // A loss or a task can bring or take away a column that is set aside.
  return isRead || ["source", "data", "dataset", "labels", "loss", "task"].includes(option.name);
}

export class Preview {
  private readonly detection = new Detection();
  readonly element = this.detection.element;
  private readonly runs: Latest;
  /** The last that could be read. Its columns stay on offer while a change is read or refused. */
  private dataset?: Dataset;
  /** The file or the id that `dataset` is of. */
  private subjectOfColumns: unknown;
  /** Whether `dataset` is what the form asks for now. */
  private isCurrent = false;
  private last?: { subject: unknown; response?: File; reading: string };

  constructor(
    private readonly draft: Draft,
    private readonly signal: AbortSignal,
  ) {
    this.runs = new Latest(signal);
  }

  suggest(option: OptionDescription): Suggestions {
    const { dataset } = this;
    if (option.name === "positive") return { names: dataset?.labels ?? [], complete: false };
    if (option.shorthand === "TYPE_COLUMN") {
      const isStored = this.draft.wordOf("source") === "stored";
      return columnsOf(dataset, ({ kind }) => !isStored || kind === "KIND_SIDE");
    }
    if (option.type !== "TYPE_COLUMN") return columnsOf(undefined);
    return columnsOf(dataset, liesIn(option, "DataFile") ? undefined : isFeature);
  }

  /** Follows the draft from now on, and shows any errors in `form`. */
  start(form: OptionForm): void {
    this.draft.changed.watch((option) => {
      if (option?.name === "standardize") this.describe();
      if (option && !bearsOnData(option)) return;
      this.update(form).catch((error: unknown) => {
        if (!isAbort(error)) this.refuse(error, form);
      });
    }, this.signal);
  }

  /** Submitting reads the data anyway, and its error must not be overwritten. */
  yieldToSubmission(): void {
    this.runs.begin();
    if (this.isCurrent) return;
    this.last = undefined;
    this.detection.say();
  }

  private refuse(error: unknown, form: OptionForm): void {
    this.last = undefined;
    this.isCurrent = false;
    this.detection.say();
    form.show(error);
  }

  private describe(): void {
    const isStandardized = this.draft.wordOf("standardize") === "true";
    if (this.dataset && this.isCurrent) this.detection.show(this.dataset, isStandardized);
  }

  private async update(form: OptionForm): Promise<void> {
    const { draft, last } = this;
    const [upload, id] = [uploadIn(draft), draft.named(STORED.name) && draft.text(STORED)];
    const [subject, response] = [upload?.features ?? id, upload?.response];
    const reading = JSON.stringify([upload?.header]);
    const isSameData = last !== undefined && last.subject === subject;
    if (isSameData && last.response === response && last.reading === reading) return;
    this.last = { subject, response, reading };
    this.isCurrent = false;
    const signal = this.runs.begin();
    if (subject !== this.subjectOfColumns) this.adopt(undefined, subject, form);
    if (isSameData) await sleep(TYPING_MS);
    // What follows moves the page, under a click that may be meant for Submit.
    await untilReleased();
    signal.throwIfAborted();
    form.clearErrors();
    if (upload) await this.readFile(upload, form, signal);
    else if (id) await this.readStored(id, form, signal);
  }

  private adopt(dataset: Dataset | undefined, subject: unknown, form: OptionForm): void {
    [this.dataset, this.subjectOfColumns] = [dataset, subject];
    if (!dataset) this.detection.say();
    form.refresh();
  }

  private accept(dataset: Dataset, subject: unknown, form: OptionForm): void {
    this.isCurrent = true;
    this.adopt(dataset, subject, form);
    this.describe();
    const warnings = dataset.notes.filter(({ kind }) => kind !== "KIND_ACTION");
    form.reveal(optionsNamedIn(...warnings.map(({ wording }) => wording)));
    if (!dataset.has_response) form.reveal(["labels"]);
  }

  private async readStored(id: string, form: OptionForm, signal: AbortSignal): Promise<void> {
    try {
      this.accept(await retrying(() => getDataset(id, signal), signal), id, form);
    } catch (error) {
      throw toFormError(error, { first: STORED.name });
    }
  }

  private async readFile(upload: Upload, form: OptionForm, signal: AbortSignal): Promise<void> {
    const { features: file, header } = upload;
    const offerColumns = async (): Promise<void> => {
      this.adopt(file && (await inspectHead(file, readingIn(this.draft), signal)), file, form);
    };
    if (isTooLargeToPreview(upload)) {
      await offerColumns();
      this.detection.say("A file this large is read as a whole when you submit.");
      return;
    }
    if (!this.dataset) this.detection.say("Reading the file…");
    try {
      const inspection = { ...upload, header: { ...header, inspect_only: true } };
      this.accept(await sendFiles(inspection, DATA_OWNERS, { signal }), file, form);
    } catch (error) {
      // The remedy is often to pick another column.
      if (error instanceof FormError && !this.dataset) await offerColumns();
      throw error;
    }
  }
}
