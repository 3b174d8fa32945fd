import type { JobSpec } from "../../api/messages";
import { METHODS } from "../../model/words";
import { fieldGrid, selectField, textField } from "../../widgets/field";
import { card } from "../../widgets/layout";
import type { Suspect } from "./refusals";

const EVERY_METHOD = "every";

/** How the job is run, and its name. */
export class SolverSection {
  private readonly method = selectField("Method", {
    ...METHODS,
    [EVERY_METHOD]: "Compare all five",
  });
  private readonly tolerance = textField("Tolerance", "1e-9", "0 runs to the rounding floor");
  private readonly name = textField("Name", "Optional");

  readonly element = card("Solver", [], fieldGrid(this.method, this.tolerance, this.name));

  readonly suspects: Suspect[] = [
    [this.method, /\bmethod\b|scn-pg/i],
    [this.tolerance, /^tolerance\b/],
    [this.name, /\bname\b/],
  ];

  constructor() {
    this.method.control.value = "METHOD_AUTO";
  }

  /** Whether to submit a job for each method. */
  get compares(): boolean {
    return this.method.value === EVERY_METHOD;
  }

  read(): Pick<JobSpec, "name" | "options"> {
    const method = this.compares ? undefined : this.method.value;
    const stop = { tolerance: this.tolerance.number() };
    return { name: this.name.value, options: { method, stop } };
  }
}
