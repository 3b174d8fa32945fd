import type { JobSpec, Problem } from "../../api/messages";
import { Observable } from "../../base/observable";
import { FieldError, fieldGrid } from "../../widgets/field";
import { card } from "../../widgets/layout";
import { segmented } from "../../widgets/segmented";
import { optionField } from "./option-fields";

const TASKS = { solve: "One λ", path: "Path", cv: "Cross-validation" };

/** Which lambdas to solve for, and how to choose among them. */
export class TaskSection {
  private readonly task = new Observable<keyof typeof TASKS>("solve");
  private readonly lambda = optionField("lambda");
  private readonly ratio = optionField("lambda_ratio");
  private readonly count = optionField("count");
  private readonly folds = optionField("folds");
  private readonly measure = optionField("measure");
  private readonly selection = optionField("select");

  readonly element = card(
    "Task",
    [segmented("Task", TASKS, this.task)],
    fieldGrid(this.lambda, this.ratio, this.count, this.folds, this.measure, this.selection),
  );

  constructor() {
    this.task.watch((task) => {
      this.ratio.shown = this.lambda.shown = task === "solve";
      this.count.shown = task !== "solve";
      this.folds.shown = this.measure.shown = this.selection.shown = task === "cv";
    });
  }

  readStrength(): Pick<Problem, "lambda" | "lambda_ratio"> {
    const [lambda, ratio] = [this.lambda.number(), this.ratio.number()];
    if (lambda !== undefined && ratio !== undefined) {
      throw new FieldError(this.lambda, "Give λ or its ratio, not both.");
    }
    return { lambda, lambda_ratio: ratio };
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
