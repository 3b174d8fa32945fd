import type { JobSpec } from "../../api/messages";
import { submitJob } from "../../api/routes";
import { h } from "../../base/dom";
import { links } from "../../base/links";
import { button, linkButton } from "../../widgets/buttons";
import { commandBox } from "../../widgets/command-box";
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

async function runExample(): Promise<void> {
  const job = await submitJob(EXAMPLE);
  location.hash = links.job(job.id);
}

/** What a server without jobs shows. */
export function welcome(): HTMLElement {
  return emptyState(
    "No jobs yet",
    "Start one from a terminal, and watch it converge here.",
    commandBox(...EXAMPLE_COMMAND),
    h(
      "div",
      "tools",
      button("Run this example", runExample, "primary"),
      linkButton("Use your own data", links.newJob()),
    ),
  );
}
