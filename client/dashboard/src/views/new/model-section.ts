import type { Choice, Problem } from "../../api/messages";
import { LOSSES, PENALTIES } from "../../model/words";
import { checkField, fieldGrid, selectField, textField } from "../../widgets/field";
import { card } from "../../widgets/layout";
import type { Suspect } from "./refusals";

interface Shape {
  field: string;
  label: string;
  byDefault: string;
  range: string;
}

const SHAPES: Record<string, Shape> = {
  elastic_net: { field: "l1_ratio", label: "Share of ℓ1", byDefault: "0.5", range: "From 0 to 1" },
  l1_minus_l2: { field: "mu", label: "Mu", byDefault: "1", range: "From 0 to 1" },
  mcp: { field: "gamma", label: "Gamma", byDefault: "3", range: "Above 1" },
  scad: { field: "gamma", label: "Gamma", byDefault: "3.7", range: "Above 2" },
  lp: { field: "power", label: "Power", byDefault: "0.5", range: "Between 0 and 1" },
  log_sum: { field: "epsilon", label: "Epsilon", byDefault: "1", range: "Above 0" },
};

/** The loss and the penalty. */
export class ModelSection {
  private readonly loss = selectField(
    "Loss",
    { "": "Automatic", ...LOSSES },
    "By default, logistic for two classes",
  );
  private readonly delta = textField("Delta", "1.345", "The residual at which it turns linear");
  private readonly positive = textField("Positive labels", "The larger of two");
  private readonly penalty = selectField("Penalty", PENALTIES);
  private readonly shape = textField("Shape");
  private readonly standardize = checkField("Standardize the features", false);
  private readonly intercept = checkField("Fit an intercept", true);

  readonly element = card(
    "Model",
    [],
    fieldGrid(this.loss, this.delta, this.positive, this.penalty, this.shape),
    fieldGrid(this.standardize, this.intercept),
  );

  readonly suspects: Suspect[] = [
    [this.delta, /\bdelta\b/],
    [this.shape, /^problem\.penalty/],
    [this.positive, /positive|two classes/],
    [this.loss, /\bloss\b/],
    [this.penalty, /\bpenalty\b/],
  ];

  constructor() {
    this.loss.control.onchange = this.adaptToLoss;
    this.penalty.control.onchange = this.adaptToPenalty;
    this.adaptToLoss();
    this.adaptToPenalty();
  }

  read(): Problem {
    const shape = SHAPES[this.penalty.value];
    return {
      loss: this.readLoss(),
      penalty: { [this.penalty.value]: shape ? { [shape.field]: this.shape.number() } : {} },
      standardize: this.standardize.control.checked,
      no_intercept: !this.intercept.control.checked,
    };
  }

  private readLoss(): Choice | undefined {
    if (!this.loss.value) return undefined;
    const labels = this.positive.shown ? this.positive.list() : undefined;
    return { [this.loss.value]: { delta: this.delta.number(), positive_labels: labels } };
  }

  private readonly adaptToLoss = (): void => {
    this.delta.shown = this.loss.value === "huber";
    this.positive.shown = this.loss.value === "logistic";
    this.intercept.shown = this.loss.value !== "quadratic";
  };

  private readonly adaptToPenalty = (): void => {
    const shape = SHAPES[this.penalty.value];
    this.shape.shown = shape !== undefined;
    if (!shape) return;
    this.shape.describe(shape.label, shape.range);
    this.shape.setError("");
    this.shape.control.value = "";
    this.shape.control.placeholder = shape.byDefault;
  };
}
