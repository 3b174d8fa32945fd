import type { Job } from "../../api/messages";
import { fill, h } from "../../base/dom";
import type { PageContext } from "../../base/page-context";
import { knownStatus } from "../../model/status";
import { runMissingMethods } from "../../model/method-runs";
import { commandFor } from "../../recipes/command";
import { pythonFor } from "../../recipes/python";
import { routeTo } from "../../recipes/recipe";
import { button } from "../../widgets/buttons";
import { commandBox } from "../../widgets/command-box";
import { card } from "../../widgets/layout";
import { segmented } from "../../widgets/segmented";
import { openMethodRuns } from "../compare/open";

const WRITERS = { command: commandFor, python: pythonFor };

/** Takes the job with its whole spec. */
export function repeatCard(job: Job, { memory, signal }: PageContext): HTMLElement {
  const language = memory.observable<keyof typeof WRITERS>("language", "command");
  const text = h("div", "parts");
  void knownStatus().then((status) => {
    language.watch((chosen) => {
      const { parts, caveats } = WRITERS[chosen](job.spec, routeTo(status));
      fill(text, commandBox(...parts), ...caveats.map((caveat) => h("p", "note warning", caveat)));
    }, signal);
  });
  const compare = button("Compare methods", async () => {
    openMethodRuns(await runMissingMethods(job), signal);
  });
  const purpose = h("span", "soft small", "Solves this problem by each method that has not yet");
  const tabs = segmented("Language", { command: "Command", python: "Python" }, language);
  return card("Repeat this job", [tabs], text, h("div", "tools", compare, purpose));
}
