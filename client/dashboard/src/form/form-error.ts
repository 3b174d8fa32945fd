// Brings a failure to the field that is at fault.

import { ChangedFileError } from "../api/file-chunks";
import { ApiError } from "../api/http";
import { messageOf, optionsNamedIn } from "../model/server-text";

export class FormError extends Error {
  /** It is shown beside the first of `faultyOptions` in the form, which also reveals `advised`. */
  constructor(
    message: string,
    readonly faultyOptions: string[],
    readonly advised: string[] = [],
  ) {
    super(message);
  }
}

/** Attributes an error to `first` if that is given, then the option that the server names, then `last`. */
export function toFormError(error: unknown, { first = "", last = "" } = {}): unknown {
  if (error instanceof ChangedFileError) return new FormError(error.message, [first, last]);
  if (!(error instanceof ApiError) || error.isTransient) return error;
  const { field = "", cause, remedy } = error.details;
  return new FormError(messageOf(error), [first, field, last], optionsNamedIn(cause, remedy));
}
