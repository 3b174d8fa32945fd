import type { Problem } from "../../api/messages";
import type { Field } from "../../widgets/field";
import { columnField } from "./option-fields";

/** The columns that the Cox loss takes beside its times. */
export class SurvivalFields {
  private readonly byKey = {
    events: columnField("event"),
    entries: columnField("entry"),
    strata: columnField("strata"),
  };
  readonly fields: Field[] = Object.values(this.byKey);

  read(): Pick<Problem, keyof typeof this.byKey> {
    const given = Object.entries(this.byKey).filter(([, field]) => field.shown && field.value);
    return Object.fromEntries(given.map(([key, field]) => [key, { column: field.value }]));
  }
}
