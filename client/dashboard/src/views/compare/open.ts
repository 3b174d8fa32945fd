import { links } from "../../base/links";
import type { Trials } from "../../model/trials";
import { openOrOffer } from "../../widgets/errands";
import { notify } from "../../widgets/toasts";

/** Leads to the comparison of the methods, and says why any is missing from it. */
export function openTrials({ ids, refusals }: Trials, stay: AbortSignal): void {
  for (const refusal of refusals) notify(refusal);
  openOrOffer(links.compare(ids), "the comparison", stay);
}
