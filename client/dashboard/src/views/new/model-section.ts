import type { Choice, OptionDescription, Problem } from "../../api/messages";
import { optionNamed, optionsIn } from "../../model/options";
import { type Field, fieldGrid } from "../../widgets/field";
import { card } from "../../widgets/layout";
import { GroupFields } from "./group-fields";
import { describedField, optionField } from "./option-fields";
import { SurvivalFields } from "./survival-fields";

const WITHOUT_INTERCEPT = ["quadratic", "cox"];

function shapeIn(field: Field, { list, type }: OptionDescription): Choice[string][string] {
  if (list) return field.list();
  return type === "TYPE_CHOICE" ? field.value : field.number();
}

/** The choice of a loss or of a penalty, with a field for each shape of the chosen kind. */
class KindFields {
  readonly kind: Field;
  private readonly shapes: { kind: string; key: string; option: OptionDescription; field: Field }[];

  constructor(name: "loss" | "penalty") {
    this.kind = optionField(name);
    this.shapes = optionsIn(optionNamed(name).field).map(([option, [kind = "", key = ""]]) => {
      return { kind, key, option, field: describedField(option) };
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
    for (const { key, option, field } of this.shapes) {
      if (field.shown) shapes[key] = shapeIn(field, option);
    }
    return this.kind.value ? { [this.kind.value]: shapes } : undefined;
  }
}

/** The loss and the penalty. */
export class ModelSection {
  private readonly loss = new KindFields("loss");
  private readonly penalty = new KindFields("penalty");
  private readonly ridge = optionField("ridge");
  private readonly standardize = optionField("standardize");
  private readonly noIntercept = optionField("no_intercept");
  private readonly survival = new SurvivalFields();
  private readonly groups: GroupFields;
  readonly element: HTMLElement;

  constructor(signal: AbortSignal) {
    this.groups = new GroupFields(signal);
    this.element = card(
      "Model",
      [],
      fieldGrid(
        ...this.loss.fields,
        ...this.survival.fields,
        ...this.penalty.fields,
        this.ridge,
        ...this.groups.fields,
      ),
      fieldGrid(this.standardize, this.noIntercept),
    );
    this.loss.kind.watch((loss) => {
      this.noIntercept.shown = !WITHOUT_INTERCEPT.includes(loss);
      for (const field of this.survival.fields) field.shown = loss === "cox";
    });
  }

  /** Calls `listener` with the kind of penalty now, and after each change. */
  watchPenalty(listener: (penalty: string) => void): void {
    this.penalty.kind.watch(listener);
  }

  /** The columns that it names, which an upload must set aside. */
  get sideColumns(): string[] {
    return Object.values(this.survival.read()).flatMap(({ column }) => column ?? []);
  }

  /** Uploads the file of groups, if there is one. */
  async read(): Promise<Problem> {
    return {
      loss: this.loss.read(),
      penalty: this.penalty.read(),
      ridge: this.ridge.number(),
      standardize: this.standardize.ticked,
      no_intercept: this.noIntercept.ticked,
      ...this.survival.read(),
      groups: await this.groups.read(),
    };
  }
}
