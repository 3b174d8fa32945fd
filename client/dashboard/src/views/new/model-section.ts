import type { Choice, Problem } from "../../api/messages";
import { optionNamed, optionsIn } from "../../model/options";
import { type Field, fieldGrid } from "../../widgets/field";
import { card } from "../../widgets/layout";
import { describedField, optionField } from "./option-fields";

/** The choice of a loss or of a penalty, with a field for each shape of the chosen kind. */
class KindFields {
  readonly kind: Field;
  private readonly shapes: { kind: string; key: string; list: boolean; field: Field }[];

  constructor(name: "loss" | "penalty") {
    this.kind = optionField(name);
    this.shapes = optionsIn(optionNamed(name).field).map(([option, [kind = "", key = ""]]) => {
      return { kind, key, list: option.list, field: describedField(option) };
    });
    this.kind.watch((chosen) => {
      for (const { kind, field } of this.shapes) field.shown = kind === chosen;
    });
  }

  get fields(): Field[] {
    return [this.kind, ...this.shapes.map(({ field }) => field)];
  }

  read(): Choice | undefined {
    const shapes: Choice[string] = {};
    for (const { key, list, field } of this.shapes) {
      if (field.shown) shapes[key] = list ? field.list() : field.number();
    }
    return this.kind.value ? { [this.kind.value]: shapes } : undefined;
  }
}

/** The loss and the penalty. */
export class ModelSection {
  private readonly loss = new KindFields("loss");
  private readonly penalty = new KindFields("penalty");
  private readonly standardize = optionField("standardize");
  private readonly noIntercept = optionField("no_intercept");

  readonly element = card(
    "Model",
    [],
    fieldGrid(...this.loss.fields, ...this.penalty.fields),
    fieldGrid(this.standardize, this.noIntercept),
  );

  constructor() {
    this.loss.kind.watch((loss) => (this.noIntercept.shown = loss !== "quadratic"));
  }

  read(): Problem {
    return {
      loss: this.loss.read(),
      penalty: this.penalty.read(),
      standardize: this.standardize.ticked,
      no_intercept: this.noIntercept.ticked,
    };
  }
}
