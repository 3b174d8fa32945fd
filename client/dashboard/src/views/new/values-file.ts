import type { Values } from "../../api/messages";
import { uploadValues } from "../../api/upload";
import type { Field } from "../../widgets/field";
import { blamed } from "./refusals";

/** Uploads the file of values that is chosen in a field, unless there is none or it is hidden. */
export async function valuesIn(field: Field, signal: AbortSignal): Promise<Values | undefined> {
  const { file, shown, element } = field;
  if (!file || !shown) return undefined;
  try {
    return { dataset_id: (await uploadValues(file, signal)).id };
  } catch (error) {
    throw blamed(error, element, field);
  }
}
