import { links } from "../../base/links";
import type { Trials } from "../../model/trials";
import { notify } from "../../widgets/toasts";

/** Goes to the comparison of the methods, and says why any is missing from it. */
export function openTrials({ ids, refusals }: Trials): void {
  for (const refusal of refusals) notify(refusal);
  location.hash = links.compare(ids);
}
