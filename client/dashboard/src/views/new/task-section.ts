import type { JobSpec, Problem } from "../../api/messages";
import { Observable } from "../../base/observable";
import { FieldError, fieldGrid, selectField, textField } from "../../widgets/field";
import { card } from "../../widgets/layout";
import { segmented } from "../../widgets/segmented";
import type { Suspect } from "./refusals";

const TASKS = { solve: "One λ", path: "Path", cv: "Cross-validation" };

/** Which lambdas to solve for, and how to choose among them. */
export class TaskSection {
  private readonly task = new Observable<keyof typeof TASKS>("solve");
  private readonly ratio = textField("λ ratio", "0.05", "At 1, the lasso keeps no feature");
  private readonly lambda = textField("Or λ itself");
  private readonly count = textField("Values of λ", "100");
  private readonly folds = textField("Folds", "10");
  private readonly measure = selectField("Score", {
    MEASURE_DEVIANCE: "Deviance",
    MEASURE_MSE: "Mean squared error",
    MEASURE_ERROR_RATE: "Error rate",
    MEASURE_AUC: "AUC",
  });
  private readonly selection = selectField("Choose", {
    SELECTION_MIN: "The best λ",
    SELECTION_ONE_STANDARD_ERROR: "One standard error",
  });

  readonly element = card(
    "Task",
    [segmented("Task", TASKS, this.task)],
    fieldGrid(this.ratio, this.lambda, this.count, this.folds, this.measure, this.selection),
  );

  readonly suspects: Suspect[] = [
    [this.ratio, /^lambda_ratio\b/],
    [this.lambda, /^lambda\b/],
    [this.count, /^count\b|grid\.count/],
    [this.measure, /\bmeasure\b/],
    [this.folds, /\bfold/],
  ];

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
