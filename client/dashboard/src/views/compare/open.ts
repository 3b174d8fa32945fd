import { links } from "../../base/links";
import type { MethodRuns } from "../../model/method-runs";
import { openOrOffer } from "../../widgets/background-work";
import { notify } from "../../widgets/toasts";

/** Leads to the comparison of the methods, and says why any is missing from it. */
export function openMethodRuns({ ids, refusals }: MethodRuns, stay: AbortSignal): void {
  for (const refusal of refusals) notify(refusal);
  openOrOffer(links.compare(ids), "the comparison", stay);
}
