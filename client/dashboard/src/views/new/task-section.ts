import type { JobSpec, Problem } from "../../api/messages";
import { Observable } from "../../base/observable";
import { optionNamed } from "../../model/options";
import { type Field, FieldError, fieldGrid } from "../../widgets/field";
import { card } from "../../widgets/layout";
import { segmented } from "../../widgets/segmented";
import { describedField, optionField } from "./option-fields";

const TASKS = { solve: "One λ", path: "Path", cv: "Cross-validation" };

/** The server's words for this option speak of lambdas. */
function sizeSelectionField(): Field {
  const option = optionNamed("select");
  return describedField({
    ...option,
    label: "Choice of size",
    help: "The best size, or the smallest within one standard error of it",
    choices: option.choices.map((one) => ({ ...one, label: one.label.replace("λ", "size") })),
  });
}

/** Without `instead`, it shows the server's. */
function showDefault({ control }: Field, instead: string | false): void {
  control.setAttribute("placeholder", instead || optionNamed(control.name).default_value);
}

/** Which lambdas or sizes to solve for, and how to choose among them. */
export class TaskSection {
  private readonly task = new Observable<keyof typeof TASKS>("solve");
  private readonly lambda = optionField("lambda");
  private readonly ratio = optionField("lambda_ratio");
  private readonly count = optionField("count");
  private readonly limit = optionField("max_support");
  private readonly folds = optionField("folds");
  private readonly measure = optionField("measure");
  private readonly selection = optionField("select");
  private readonly sizeSelection = sizeSelectionField();
  private penalty = "";

  readonly element = card(
    "Task",
    [segmented("Task", TASKS, this.task)],
    fieldGrid(
      this.lambda,
      this.ratio,
      this.count,
      this.limit,
      this.folds,
      this.measure,
      this.selection,
      this.sizeSelection,
    ),
  );

  constructor() {
    this.task.watch(() => {
      this.arrange();
    });
    this.element.oninput = () => {
      this.arrange();
    };
    // The two are one option, so a choice outlasts the change from one to the other.
    this.selection.watch((value) => (this.sizeSelection.control.value = value));
    this.sizeSelection.watch((value) => (this.selection.control.value = value));
  }

  setPenalty(penalty: string): void {
    this.penalty = penalty;
    this.arrange();
  }

  /** Shows the fields of the task, and the defaults that a limit on the support changes. */
  private arrange(): void {
    const task = this.task.value;
    const limited = this.limit.value !== "";
    const sizes = limited && this.penalty === "l0";
    this.ratio.shown = this.lambda.shown = task === "solve";
    this.count.shown = task !== "solve";
    this.folds.shown = this.measure.shown = task === "cv";
    this.sizeSelection.shown = task === "cv" && sizes && this.count.value === "";
    this.selection.shown = task === "cv" && !this.sizeSelection.shown;
    showDefault(this.ratio, limited && "0");
    showDefault(this.count, sizes && "None: the sizes are the grid");
  }

  readStrength(): Pick<Problem, "lambda" | "lambda_ratio" | "max_support"> {
    const [lambda, ratio] = [this.lambda.number(), this.ratio.number()];
    if (lambda !== undefined && ratio !== undefined) {
      throw new FieldError(this.lambda, "Give λ or its ratio, not both.");
    }
    const limit = this.limit.number("whole number");
    return { lambda, lambda_ratio: ratio, max_support: limit?.toString() };
  }

  read(): Pick<JobSpec, "path" | "cross_validation"> {
    if (this.task.value === "solve") return {};
    const grid = { count: this.count.number("whole number") };
    if (this.task.value === "path") return { path: { grid } };
    return {
      cross_validation: {
        grid,
        fold_count: this.folds.number("whole number"),
        measure: this.measure.value,
        selection: this.selection.value,
      },
    };
  }
}
