// The Python program that repeats a job.

import type { JobSpec, Tuning } from "../api/messages";
import { printable } from "../base/format";
import { type Given, givenIn, wordIn } from "../model/given";
import { caveatsOf, placeholderOf, type Recipe, type Route, soleNumberOf } from "./recipe";

/** Where the Python package does not use the name of a task or an option. */
const SPELLINGS = new Map([
  ["cv", "cross_validate"],
  ["lambda", "lambda_"],
  ["labels", "y"],
  ["test_labels", "test_y"],
]);

function spelt(name: string): string {
  return SPELLINGS.get(name) ?? name.replaceAll("-", "_");
}

function text(value: string): string {
  const escaped = (character: string): string =>
    printable(character) === character
      ? character
      : `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(value).replace(/[^ -~]/gu, escaped);
}

function isNumber(value: string): boolean {
  return /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/.test(value);
}

function number(value: string): string {
  return isNumber(value) ? value : `float(${text(value)})`;
}

function list(items: string[]): string {
  return `[${items.join(", ")}]`;
}

function tuningOf({ option, values }: Tuning): string {
  const items = values.map((value) => (isNumber(value) ? value : text(value)));
  return `${text(option.replaceAll("-", "_"))}: ${list(items)}`;
}

function literalOf(given: Given): string {
  const { option, value } = given;
  const [file, sole] = [placeholderOf(given), soleNumberOf(given)];
  if (file) return text(file);
  if (sole) return number(sole);
  switch (value.kind) {
    case "words": {
      const isNumeric = option.type === "TYPE_NUMBER" || option.type === "TYPE_INTEGER";
      const items = value.words.map(isNumeric ? number : text);
      return option.list ? list(items) : items.join();
    }
    case "column":
      return text(value.name);
    case "id":
      return text(value.id);
    case "numbers":
      return list(value.numbers.map(number));
    case "tuning":
      return `{${value.tune.map(tuningOf).join(", ")}}`;
    default:
      return "True";
  }
}

function argumentOf(given: Given): string {
  const { name } = given.option;
  const negated = given.value.kind === "switch" && name.startsWith("no_");
  return negated ? `${name.slice("no_".length)}=False` : `${spelt(name)}=${literalOf(given)}`;
}

export function pythonFor(spec: JobSpec, route: Route): Recipe {
  const all = givenIn(spec);
  const given = all.filter(({ option }) => option.name !== "task");
  const lines = [
    "import scnpg",
    "",
    `with scnpg.Client(${text(route.address)}${route.tls ? ', ca="system"' : ""}) as client:`,
    `    result = client.${spelt(wordIn(all, "task") || "solve")}(`,
    ...[text(spec.dataset.id ?? ""), ...given.map(argumentOf)].map((one) => `        ${one},`),
    "    )",
    "print(result)",
  ];
  return { parts: [lines.join("\n")], caveats: [...given.flatMap(caveatsOf), ...route.caveats] };
}
