import { ApiError } from "../../api/http";
import { type Field, FieldError } from "../../widgets/field";

/** A field, and what the server's messages about it look like. */
export type Suspect = [Field, RegExp];

/** Turns the server's refusal into an error of the first field on show that it names. */
export function blamed(error: unknown, suspects: Suspect[]): unknown {
  if (!(error instanceof ApiError) || error.passing) return error;
  const [field] = suspects.find(([one, signs]) => one.shown && signs.test(error.message)) ?? [];
  return field ? new FieldError(field, error.message) : error;
}
