// The command line that repeats a job, quoted for Bash.

import type { JobSpec } from "../api/messages";
import { printable } from "../base/format";
import { type Given, givenIn, wordIn } from "../model/given";
import { caveatsOf, placeholderOf, type Recipe, type Route, soleNumberOf } from "./recipe";

function quoted(text: string): string {
  if (/^[\w+,./:@-]+$/.test(text)) return text;
  if (printable(text) === text) return `'${text.replaceAll("'", "'\\''")}'`;
  // Pasted as they are, control characters would act on the terminal.
  return `$'${printable(text.replace(/['\\]/g, "\\$&"))}'`;
}

function flag(option: string, value = ""): string {
  const joint = value.startsWith("-") ? "=" : " ";
  return `--${option.replaceAll("_", "-")}${value && joint + quoted(value)}`;
}

function flagsOf(given: Given): string[] {
  const { option, value } = given;
  const { name } = option;
  const short = placeholderOf(given) ?? soleNumberOf(given);
  if (short !== undefined) return [flag(name, short)];
  switch (value.kind) {
    case "words":
      return [flag(name, value.words.join(","))];
    case "column":
      return [flag(name, value.name)];
    case "id":
      return [flag(name, value.id)];
    case "numbers":
      return [`${flag(name)} <(printf '%s\\n' ${value.numbers.join(" ")})`];
    case "tuning":
      return value.tune.map((one) => flag(name, `${one.option}=${one.values.join(",")}`));
    default:
      return [flag(name)];
  }
}

function unwritableIn({ option, value }: Given): string[] {
  const items = option.list && value.kind === "words" ? value.words : [];
  if (!items.some((item) => item.includes(",") || item !== item.trim())) return [];
  return [`${flag(option.name)} cannot express a name with a comma or with spaces around it.`];
}

/** It names the server, or else the command would start a private one. */
export function serverFlags({ address, tls }: Route): string[] {
  return [flag("server", address), ...(tls ? [flag("ca", "system")] : [])];
}

export function commandFor(spec: JobSpec, route: Route): Recipe {
  const all = givenIn(spec);
  const given = all.filter(({ option }) => option.name !== "task");
  const verb = `scnpg ${wordIn(all, "task") || "solve"} ${quoted(spec.dataset.id ?? "")}`;
  return {
    parts: [verb, ...given.flatMap(flagsOf), ...serverFlags(route)],
    caveats: [...given.flatMap(caveatsOf), ...given.flatMap(unwritableIn), ...route.caveats],
  };
}
