// Brings a failure to the field that is at fault.

import { ChangedFileError } from "../api/file-chunks";
import { ApiError } from "../api/http";
import { messageOf, optionsNamedIn } from "../model/wording";

export class Refusal extends Error {
  /** It stands beside the first of `culprits` that the form has. `advised` may help to mend it. */
  constructor(
    message: string,
    readonly culprits: string[],
    readonly advised: string[] = [],
  ) {
    super(message);
  }
}

/** Blames `first` if there is one, then the option that the server names, then `last`. */
export function blamed(error: unknown, { first = "", last = "" } = {}): unknown {
  if (error instanceof ChangedFileError) return new Refusal(error.message, [first, last]);
  if (!(error instanceof ApiError) || error.passing) return error;
  const { field = "", cause, remedy } = error.details;
  return new Refusal(messageOf(error), [first, field, last], optionsNamedIn(cause, remedy));
}
