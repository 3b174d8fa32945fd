// Brings the server's refusal of a request to the field that is at fault.

import { ApiError } from "../../api/http";
import { messageOf } from "../../model/wording";
import { type Field, FieldError, fieldsIn } from "../../widgets/field";

/** Makes it an error of the field on show in `form` that it names, or else of `otherwise`. */
export function blamed(error: unknown, form: HTMLElement, otherwise?: Field): unknown {
  if (!(error instanceof ApiError) || error.passing) return error;
  const { field: name } = error.details;
  const named = fieldsIn(form).find(({ shown, control }) => shown && name && control.name === name);
  const field = named ?? otherwise;
  return field ? new FieldError(field, messageOf(error)) : error;
}
