import type { JobSpec } from "../../api/messages";
import { h } from "../../base/dom";
import { links } from "../../base/links";
import { runAllMethods } from "../../model/method-runs";
import { button, linkButton } from "../../widgets/buttons";
import { emptyState } from "../../widgets/layout";
import { openMethodRuns } from "./open";

/** One of the paper's experiments: logistic regression under l1 − l2. */
const EXPERIMENT: JobSpec = {
  name: "The paper's comparison",
  dataset: { synthetic: { logistic: {} } },
  problem: { penalty: { l1_minus_l2: { mu: 0.5 } }, lambda: 0.01 },
};

/** What the comparison shows before any job is chosen. */
export function emptyPage(signal: AbortSignal): HTMLElement {
  const run = async (): Promise<void> => {
    openMethodRuns(await runAllMethods(EXPERIMENT), signal);
  };
  return emptyState(
    "Compare several jobs",
    "Tick jobs in the list, or choose Compare methods on a job's page. Or watch PG, ManAcc, " +
      "SCN-PG, ASCN-PG and the tuned method solve one of the paper's problems.",
    h(
      "div",
      "tools",
      button("Run the paper's comparison", run, "primary"),
      linkButton("Choose jobs", links.jobs()),
    ),
  );
}
