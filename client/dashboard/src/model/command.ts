// The command line that repeats a job: the inverse of client/cli/job_flags.cc and job_spec.cc.

import type {
  Choice,
  CrossValidationTask,
  JobSpec,
  LambdaGrid,
  Problem,
  SolverOptions,
  Start,
  Values,
} from "../api/messages";
import { printable } from "../base/format";
import { chosen, enumWords, methodOf } from "./words";

/** Without it `solve` would start a private server, which does not have the dataset. */
const SERVER_FLAG = '--server "${SCNPG_SERVER:-127.0.0.1:7420}"';

const LONGEST_WRITTEN_LIST = 100;

export interface Command {
  /** The program and its arguments, quoted for Bash. A flag and its value are one part. */
  parts: string[];
  /** What the user must supply, and what the command cannot say. */
  caveats: string[];
}

function quoted(text: string): string {
  if (/^[\w+,./:@-]+$/.test(text)) return text;
  if (printable(text) === text) return `'${text.replaceAll("'", "'\\''")}'`;
  // Pasted as they are, control characters would act on the terminal.
  return `$'${printable(text.replace(/['\\]/g, "\\$&"))}'`;
}

function dashed(words: string): string {
  return words.replace(/[ _]/g, "-");
}

class Writer implements Command {
  readonly parts: string[] = [];
  readonly caveats: string[] = [];

  /** Writes nothing for a value that is absent, empty or false. */
  flag(name: string, value: string | number | boolean | undefined): void {
    if (value === undefined || value === "" || value === false) return;
    const text = String(value);
    const joint = text.startsWith("-") ? "=" : " ";
    this.parts.push(value === true ? `--${name}` : `--${name}${joint}${quoted(text)}`);
  }

  wholeFlag(name: string, value: string | number | undefined, byDefault = 0): void {
    if (value && Number(value) !== byDefault) this.flag(name, value);
  }

  enumFlag(name: string, value: string | undefined, prefix: string): void {
    this.flag(name, dashed(enumWords(value, prefix)));
  }

  valuesFlag(name: string, values: Values | undefined, meaning: string): void {
    if (!values) return;
    const list = values.list?.values;
    if (values.column !== undefined) {
      this.flag(name, values.column);
    } else if (list && list.length <= LONGEST_WRITTEN_LIST) {
      this.parts.push(`--${name} <(printf '%s\\n' ${list.join(" ")})`);
    } else {
      const file = `${name.toUpperCase().replace("-", "_")}_FILE`;
      this.flag(name, file);
      this.caveats.push(`Replace ${file} with a file of the ${meaning}.`);
    }
  }
}

function writeChoice(out: Writer, name: string, choice: Choice | undefined): void {
  const [kind, shapes] = chosen(choice);
  out.flag(name, dashed(kind));
  for (const [shape, value] of Object.entries(shapes)) {
    if (!Array.isArray(value)) {
      out.flag(dashed(shape), value);
      continue;
    }
    out.flag("positive", value.join(","));
    if (value.some((label) => label.includes(",") || label !== label.trim())) {
      out.caveats.push("--positive cannot express a label with a comma or with spaces around it.");
    }
  }
}

function writeBounds(out: Writer, side: string, bounds: Values | undefined): void {
  if (bounds?.list?.values.length === 1) out.flag(side, bounds.list.values[0]);
  else out.valuesFlag(side, bounds, `${side} bounds`);
}

function writeProblem(out: Writer, problem: Problem = {}): void {
  writeChoice(out, "loss", problem.loss);
  out.enumFlag("loss-scale", problem.loss_scale, "LOSS_SCALE");
  writeChoice(out, "penalty", problem.penalty);
  out.flag("lambda", problem.lambda);
  out.flag("lambda-ratio", problem.lambda_ratio);
  out.flag("no-intercept", problem.no_intercept);
  out.flag("standardize", problem.standardize);
  out.valuesFlag("weights", problem.weights, "rows' weights");
  out.valuesFlag("offset", problem.offsets, "rows' offsets");
  out.valuesFlag("penalty-factors", problem.penalty_factors, "penalty factors");
  writeBounds(out, "lower", problem.lower_bounds);
  writeBounds(out, "upper", problem.upper_bounds);
}

function writeStart(out: Writer, start: Start = {}): void {
  const named = (["zero", "lasso", "random"] as const).find((kind) => start[kind]);
  out.flag("init", named ?? start.job_id);
  out.flag("init-lambda", start.lasso?.lambda);
  out.valuesFlag("init", start.point?.coefficients, "first coefficients");
  const intercept = start.point?.intercept;
  if (intercept !== undefined) {
    out.caveats.push(`Only a model file for --init can express the first intercept, ${intercept}.`);
  }
}

function writeOptions(out: Writer, options: SolverOptions = {}): void {
  out.enumFlag("preset", options.preset, "PRESET");
  const { threshold_rule: rule, ...numbers } = options.parameters ?? {};
  out.enumFlag("threshold-rule", rule, "THRESHOLD_RULE");
  for (const [name, value] of Object.entries<string | number>(numbers))
    out.flag(dashed(name), value);
  out.flag("tol", options.stop?.tolerance);
  out.flag("rtol", options.stop?.relative_step);
  out.flag("max-iterations", options.stop?.max_iterations);
  out.flag("time-limit", options.stop?.time_limit_seconds);
  writeStart(out, options.start);
  out.wholeFlag("restarts", options.restarts);
  out.wholeFlag("seed", options.seed);
  out.wholeFlag("threads", options.threads, 1);
}

function writeGrid(out: Writer, grid: LambdaGrid = {}): void {
  out.flag("count", grid.count);
  out.flag("min-ratio", grid.min_ratio);
  out.flag("lambdas", grid.lambdas?.join(","));
}

function writeValidation(out: Writer, task: CrossValidationTask = {}): void {
  out.flag("folds", task.fold_count);
  out.valuesFlag("fold-ids", task.fold_ids, "rows' folds");
  out.enumFlag("measure", task.measure, "MEASURE");
  if (task.selection === "SELECTION_ONE_STANDARD_ERROR") out.flag("select", "1se");
}

/** Takes the whole spec: that of a list or an event lacks its lists of numbers. */
export function commandFor(spec: JobSpec): Command {
  const out = new Writer();
  const verb = spec.cross_validation ? "cv" : spec.path ? "path" : "solve";
  out.parts.push(`scnpg ${verb} ${quoted(spec.dataset.id ?? "")}`);
  out.flag("test", spec.test_dataset?.id);
  writeProblem(out, spec.problem);
  writeGrid(out, (spec.path ?? spec.cross_validation)?.grid);
  writeValidation(out, spec.cross_validation);
  const method = methodOf(spec);
  if (method !== "METHOD_AUTO") out.enumFlag("method", method, "METHOD");
  writeOptions(out, spec.options);
  out.wholeFlag("priority", spec.priority);
  out.flag("name", spec.name);
  out.parts.push(SERVER_FLAG);
  return out;
}
