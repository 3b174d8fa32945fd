// Makes a draft of a job's spec, so that the job can be run again with changes.

import type { JobSpec } from "../api/messages";
import { type Given, givenIn } from "../model/given";
import { COLUMN, type Draft, SOURCES } from "./draft";

function enter(draft: Draft, option: Given["option"], { value, raw }: Given): void {
  const [sole, ...rest] = value.kind === "numbers" ? value.numbers : [];
  if (value.kind === "switch") {
    draft.set(option, "true");
  } else if (value.kind === "words") {
    const isPicked = option.list && option.type !== "TYPE_NUMBER";
    draft.set(option, isPicked ? value.words : value.words.join(", "));
  } else if (value.kind === "column") {
    draft.set(option, COLUMN + value.name);
  } else if (value.kind === "tuning") {
    const tune = new Map(value.tune.map((one) => [one.option.replaceAll("-", "_"), one.values]));
    for (const [name, values] of tune) draft.set(option, values.join(", "), name);
    draft.set(option, [...tune.keys()]);
  } else if (option.shorthand === "TYPE_NUMBER" && sole !== undefined && rest.length === 0) {
    draft.set(option, sole, "text");
    draft.set(option, SOURCES.number);
  } else {
    draft.set(option, JSON.stringify(raw), "kept");
    draft.set(option, SOURCES.kept);
  }
}

export function enterSpec(draft: Draft, spec: JobSpec): void {
  for (const given of givenIn(spec)) {
    const option = draft.options.find(({ field }) => field === given.option.field);
    if (option) enter(draft, option, given);
  }
}
