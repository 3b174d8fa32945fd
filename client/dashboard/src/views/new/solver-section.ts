import type { JobSpec } from "../../api/messages";
import { fieldGrid } from "../../widgets/field";
import { card } from "../../widgets/layout";
import { optionField } from "./option-fields";

const EVERY_METHOD = "every";

/** How the job is run, and its name. */
export class SolverSection {
  private readonly method = optionField("method");
  private readonly tolerance = optionField("tol");
  private readonly noSearch = optionField("no_search");
  private readonly name = optionField("name");

  readonly element = card(
    "Solver",
    [],
    fieldGrid(this.method, this.tolerance, this.name),
    fieldGrid(this.noSearch),
  );

  constructor() {
    this.method.control.append(new Option("Compare them all", EVERY_METHOD));
  }

  /** Whether to submit a job for each method. */
  get compares(): boolean {
    return this.method.value === EVERY_METHOD;
  }

  read(): Pick<JobSpec, "name" | "options"> {
    const method = this.compares ? undefined : this.method.value || undefined;
    const stop = { tolerance: this.tolerance.number() };
    return { name: this.name.value, options: { method, stop, no_search: this.noSearch.ticked } };
  }
}
