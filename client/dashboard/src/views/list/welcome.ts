import type { JobSpec } from "../../api/messages";
import { submitJob } from "../../api/submission";
import { h } from "../../base/dom";
import { links } from "../../base/links";
import { knownStatus } from "../../model/status";
import { serverFlags } from "../../recipes/command";
import { routeTo } from "../../recipes/recipe";
import { button, linkButton } from "../../widgets/buttons";
import { commandBox } from "../../widgets/command-box";
import { openOrOffer } from "../../widgets/background-work";
import { emptyState } from "../../widgets/layout";

const EXAMPLE_COMMAND = [
  "scnpg submit synthetic:gauss",
  "--penalty mcp",
  "--lambda-ratio 0.01",
  "--method ascn-pg",
];

/** At the default ratio, the first point is a minimum already, and there is nothing to watch. */
const EXAMPLE: JobSpec = {
  name: "Example",
  dataset: { synthetic: { gauss: {} } },
  problem: { penalty: { mcp: {} }, lambda_ratio: 0.01 },
  options: { method: "METHOD_ASCN_PG" },
};

/** What a server without jobs shows. */
export function welcome(signal: AbortSignal): HTMLElement {
  const run = async (): Promise<void> => {
    openOrOffer(links.job((await submitJob(EXAMPLE)).id), "the example", signal);
  };
  const command = h("div");
  void knownStatus().then((status) => {
    command.append(commandBox(...EXAMPLE_COMMAND, ...serverFlags(routeTo(status))));
  });
  return emptyState(
    "No jobs yet",
    "Choose a model for your own table, or watch an example converge. A terminal can start it too.",
    command,
    h(
      "div",
      "tools",
      linkButton("Use your own data", links.newJob(), "primary"),
      button("Run this example", run),
    ),
  );
}
