// The command line that repeats a job: a flag for each described option that its spec sets.

import type {
  DatasetRef,
  Groups,
  JobSpec,
  OptionDescription,
  Start,
  Tuning,
  Values,
} from "../api/messages";
import { flag, quoted } from "./flags";
import { optionsIn } from "./options";

/** Without it `solve` would start a private server, which does not have the dataset. */
const SERVER_FLAG = '--server "${SCNPG_SERVER:-127.0.0.1:7420}"';

const LONGEST_WRITTEN_LIST = 100;

/** A spec has a number for each of these, whether or not one was given. */
const ALWAYS_PRESENT = ["restarts", "seed", "threads", "priority"];

/** Each takes one number for all features in place of a list. */
const BOUNDS = ["lower", "upper"];

type Scalar = string | number | boolean;

function verbOf(spec: JobSpec): string {
  if (spec.cross_validation) return "cv";
  if (spec.stability) return "stability";
  return spec.path ? "path" : "solve";
}

export class Command {
  /** The program and its arguments, quoted for Bash. A flag and its value are one part. */
  readonly parts: string[] = [];
  /** What the user must supply, and what the command cannot say. */
  readonly caveats: string[] = [];

  /** Takes the whole spec: that of a list or an event lacks its lists of numbers. */
  constructor(spec: JobSpec) {
    this.parts.push(`scnpg ${verbOf(spec)} ${quoted(spec.dataset.id ?? "")}`);
    for (const [option, keys] of optionsIn("JobSpec")) {
      const value = keys.reduce<unknown>((at, key) => at && Reflect.get(at, key), spec);
      if (value !== undefined) this.addOption(option, value);
    }
    this.parts.push(SERVER_FLAG);
  }

  /** Writes nothing for a value that is absent, empty or false. */
  private add(name: string, value: Scalar | undefined): void {
    if (value === undefined || value === "" || value === false) return;
    this.parts.push(flag(name, value === true ? "" : String(value)));
  }

  private addOption(option: OptionDescription, value: unknown): void {
    const { name, type } = option;
    if (name === "test") this.add(name, (value as DatasetRef).id);
    else if (name === "init") this.addStart(option, value as Start);
    else if (name === "groups") this.addGroups(option, value as Groups);
    else if (name === "tune") this.addTuning(option, value as Tuning[]);
    else if (type === "TYPE_MESSAGE") this.addValues(option, value as Values);
    else if (type === "TYPE_CHOICE") this.addChoice(option, value as string | object);
    else if (option.list) this.addList(name, (value as Scalar[]).map(String));
    else if (!ALWAYS_PRESENT.includes(name)) this.add(name, value as Scalar);
    else if (![0, Number(option.default_value)].includes(Number(value)))
      this.add(name, value as Scalar);
  }

  /** Takes the name of an enum's value, or a loss or a penalty. */
  private addChoice({ name, choices }: OptionDescription, chosen: string | object): void {
    const wanted = typeof chosen === "string" ? chosen : Object.keys(chosen)[0];
    this.add(name, choices.find(({ value }) => value === wanted)?.word);
  }

  private addList(name: string, items: string[]): void {
    this.add(name, items.join(","));
    if (items.some((item) => item.includes(",") || item !== item.trim())) {
      this.caveats.push(
        `${flag(name)} cannot express a label with a comma or with spaces around it.`,
      );
    }
  }

  private addValues({ name, label }: OptionDescription, { column, list }: Values): void {
    // Values that have names are matched by them, so their order alone would not repeat the job.
    // Nor would the numbers that stand for words, or those of a matrix.
    const plain =
      list && [list.names, list.words, list.columns].every(({ length }) => length === 0);
    const numbers = plain ? list.values : undefined;
    if (column !== undefined) {
      this.add(name, column);
    } else if (numbers?.length === 1 && BOUNDS.includes(name)) {
      this.add(name, numbers[0]);
    } else if (numbers && numbers.length <= LONGEST_WRITTEN_LIST) {
      this.parts.push(`${flag(name)} <(printf '%s\\n' ${numbers.join(" ")})`);
    } else {
      const file = `${name.toUpperCase()}_FILE`;
      this.add(name, file);
      this.caveats.push(`Replace ${file} with a file of this job's values for “${label}”.`);
    }
  }

  private addGroups(option: OptionDescription, { columns, labels }: Groups): void {
    if (columns) this.add(option.name, "columns");
    if (labels) this.addValues(option, labels);
  }

  private addTuning({ name }: OptionDescription, tune: Tuning[]): void {
    for (const { option, values } of tune) this.add(name, `${option}=${values.join(",")}`);
  }

  private addStart(option: OptionDescription, start: Start): void {
    const named = (["zero", "lasso", "random"] as const).find((kind) => start[kind]);
    this.add(option.name, named ?? start.job_id);
    const { coefficients, intercept } = start.point ?? {};
    if (coefficients) this.addValues(option, coefficients);
    if (intercept !== undefined) {
      this.caveats.push(
        `Only a model file for --init can express the first intercept, ${intercept}.`,
      );
    }
  }
}
