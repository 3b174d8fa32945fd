// Tells jobs apart by what differs between them.

import type { Job, OptionDescription, Result } from "../../api/messages";
import { capitalized, dotted, firstFew } from "../../base/format";
import { type Given, givenIn, wordIn } from "../../model/given";
import { applies, choiceOf, findOption, optionsIn } from "../../model/options";
import { tunedOptions } from "../../model/tuning";
import { hasResponses, jobName, methodName, modelName, taskName } from "../../model/names";

export interface Subject {
  job: Job;
  result?: Result;
}

/** For each job, what it has. Nothing where the trait does not apply, or is not known yet. */
type Trait = (string | undefined)[];

/** The options whose values are clear without a label, such as "Lasso". */
const SELF_EVIDENT = ["task", "loss", "penalty", "method"];

function valueInWords({ option, value }: Given): string {
  switch (value.kind) {
    case "words":
      return firstFew(value.words.map((word) => choiceOf(option, word)?.label ?? word));
    case "column":
      return value.name;
    case "id":
      return value.id;
    case "tuning":
      return value.tune
        .map(
          (one) =>
            `${findOption(one.option.replaceAll("-", "_"))?.label ?? one.option} ${one.values.join(", ")}`,
        )
        .join("; ");
    default:
      return "given";
  }
}

function optionInWords(option: OptionDescription, given: Given | undefined): string {
  const { name, label, type, default_value: usual, default_rule: rule } = option;
  if (type === "TYPE_SWITCH") {
    const negated = /^No (.*)/.exec(label)?.[1];
    const isOn = (given !== undefined) === (negated === undefined);
    return `${capitalized(negated ?? label)}: ${isOn ? "on" : "off"}`;
  }
  const words = given ? valueInWords(given) : usual || (rule ? "default" : "none");
  return SELF_EVIDENT.includes(name) ? words : `${label}: ${words}`;
}

function optionTraits(jobs: Job[]): Trait[] {
  const specs = jobs.map((job) => ({ given: givenIn(job.resolved), tuned: tunedOptions(job) }));
  const options = optionsIn("JobSpec").filter(({ name }) => name !== "name");
  const rank = ({ name }: OptionDescription): number => Number(!SELF_EVIDENT.includes(name));
  return options
    .toSorted((a, b) => rank(a) - rank(b))
    .map((option) =>
      specs.map(({ given, tuned }) => {
        if (!applies(option, (name) => wordIn(given, name))) return undefined;
        if (tuned.includes(option.name)) return `${option.label}: tuned`;
        return optionInWords(
          option,
          given.find((one) => one.option === option),
        );
      }),
    );
}

export function responseOf(result?: Result): string | undefined {
  return result && hasResponses(result) ? firstFew(result.outputs) : result?.origin?.response;
}

function varies(trait: Trait): boolean {
  return new Set(trait.filter((text) => text !== undefined)).size > 1;
}

export interface Labels {
  /** As few traits as tell the job from the others. */
  label: string;
  /** Whatever else differs. */
  details: string;
}

export function labelsOf(subjects: Subject[]): Labels[] {
  const jobs = subjects.map(({ job }) => job);
  if (jobs.length === 1) return jobs.map((job) => ({ label: jobName(job), details: "" }));
  const responses = subjects.map(({ result }) => responseOf(result));
  const traits = [
    jobs.map(({ spec }) => spec.name ?? ""),
    jobs.map((job) => job.dataset_name),
    responses.map((name) => (name ? `Response: ${name}` : undefined)),
    ...optionTraits(jobs),
  ].filter(varies);
  const textsOf = (some: Trait[]): string[] =>
    jobs.map((_, place) => dotted(...some.map((trait) => trait[place])));
  const variety = (some: Trait[]): number => new Set(textsOf(some).filter(Boolean)).size;
  const telling: Trait[] = [];
  for (const trait of traits)
    if (variety([...telling, trait]) > variety(telling)) telling.push(trait);
  const [labels, details] = [
    textsOf(telling),
    textsOf(traits.filter((one) => !telling.includes(one))),
  ];
  return jobs.map(({ id }, place) => {
    const label = labels[place] ?? "";
    const isUnique = label !== "" && labels.indexOf(label) === labels.lastIndexOf(label);
    return { label: isUnique ? label : dotted(label, id), details: details[place] ?? "" };
  });
}

/** What all of the jobs share, in words. */
export function sharedSettings(jobs: Job[]): string {
  const names: ((job: Job) => string)[] = [
    (job) => job.spec.name ?? "",
    (job) => job.dataset_name,
    (job) => modelName(job),
    methodName,
    taskName,
  ];
  const traits = names.map((name) => jobs.map(name));
  return dotted(...traits.filter((trait) => !varies(trait)).map(([first]) => first));
}
