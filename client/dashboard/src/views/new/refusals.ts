// Brings what the server says about a request into the form.

import { ApiError } from "../../api/http";
import { type Field, FieldError } from "../../widgets/field";

/** A field, and what the server's messages about it look like. */
export type Suspect = [Field, RegExp];

/** The server's advice names flags of the command line, for which the form has these. */
const FLAGS: Record<string, string> = {
  "--missing drop": "“Drop their rows”",
  "--missing mean": "“Fill in the mean”",
  "--target": "“Response column”",
  "--drop": "“Columns to leave out”",
  "--labels": "“Labels file”",
  "--positive": "“Positive labels”",
  "--standardize": "“Standardize the features”",
};

export function inFormWords(message: string): string {
  return message.replace(/--missing \w+|--[\w-]+/g, (flag) => FLAGS[flag] ?? flag);
}

/** Turns the server's refusal into an error of the first field on show that it names. */
export function blamed(error: unknown, suspects: Suspect[]): unknown {
  if (!(error instanceof ApiError) || error.passing) return error;
  const [field] = suspects.find(([one, signs]) => one.shown && signs.test(error.message)) ?? [];
  return field ? new FieldError(field, inFormWords(error.message)) : error;
}
