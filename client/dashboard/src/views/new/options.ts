// The options of the form for a new job, and its sections.

import type { OptionDescription } from "../../api/messages";
import { ownChoices, ownOption } from "../../form/own-options";
import { liesIn, optionsIn, ownerOf } from "../../model/options";

function from(source: string): Pick<OptionDescription, "only_with"> {
  return { only_with: [{ option: "source", value: source }] };
}

export const SOURCE = ownOption({
  ...{ name: "source", label: "Source", type: "TYPE_CHOICE", default_value: "file" },
  choices: ownChoices({ file: "Upload", stored: "Stored", synthetic: "Synthetic" }),
});

export const DATA_FILE = ownOption({
  ...{ name: "data", label: "Data file", type: "TYPE_MESSAGE", ...from("file") },
  help: "CSV, Excel, LIBSVM, Matrix Market, NumPy or IDX, plain or compressed",
});

export const STORED = ownOption({
  ...{ name: "dataset", label: "Dataset", type: "TYPE_TEXT", ...from("stored") },
  help: "It keeps the response and the columns with which it was read. To change those, upload its file",
});

const COMPARES = ownOption({
  ...{ name: "compare", label: "Compare all methods", type: "TYPE_SWITCH", essential: false },
  help: "Submit a job for each method",
});

const SYNTHETIC = [
  ownOption({
    ...{ name: "kind", label: "Problem", type: "TYPE_CHOICE", field: "SyntheticDataset" },
    ...{ default_value: "gauss", ...from("synthetic") },
    choices: ownChoices({
      gauss: "Gaussian recovery",
      odct: "Cosine recovery",
      logistic: "Two classes",
    }),
  }),
  ...Object.entries({ row_count: "Rows", feature_count: "Features", seed: "Seed of the data" }).map(
    ([key, label]) =>
      ownOption({
        ...{ name: `synthetic_${key}`, label, type: "TYPE_INTEGER", ...from("synthetic") },
        field: `SyntheticDataset.${key}`,
        default_rule: key === "seed" ? "0" : "as in the paper",
      }),
  ),
];

export function formOptions(): OptionDescription[] {
  const reading = optionsIn("DataFile").map((option) => ({ ...option, ...from("file") }));
  const job = optionsIn("JobSpec").map((option) =>
    option.name === "task" ? { ...option, default_value: "cv" } : option,
  );
  return [SOURCE, DATA_FILE, STORED, ...SYNTHETIC, ...reading, ...job, COMPARES];
}

export type SectionName = "data" | "model" | "task" | "solver";

/** Nothing for the options that the page shows in a way of its own. */
export function sectionOf(option: OptionDescription): SectionName | undefined {
  if (option === SOURCE || option === STORED || option.name === "task") return undefined;
  const causes = [ownerOf(option), ...option.only_with];
  if (causes.some((setting) => setting?.option === "task")) return "task";
  if (liesIn(option, "JobSpec.problem")) return "model";
  if (liesIn(option, "JobSpec.options") || option === COMPARES) return "solver";
  // What else a spec has beside its data is about the job itself, such as its name.
  return liesIn(option, "JobSpec") && option.type !== "TYPE_MESSAGE" ? "solver" : "data";
}
