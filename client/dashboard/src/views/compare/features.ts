// Which features the jobs' answers share.

import { type Child, h, patch } from "../../base/dom";
import { count, NOTHING, plural, rounded } from "../../base/format";
import { swatch } from "../../charts/legend";
import { answerOf } from "../../model/answer";
import { coefficientsOf, largestFirst, sizeOf } from "../../model/coefficients";
import { card, type Column } from "../../widgets/layout";
import { shaded } from "../../widgets/marks";
import { NameTable } from "../../widgets/name-table";
import type { ComparedJob } from "./compared-jobs";

/** For each feature of a job: its cell's text, and its size relative to the job's largest. */
type Kept = Map<string, { text: string; share: number }>;

function keptBy({ result }: ComparedJob): Kept | undefined {
  if (result?.stability) {
    const stable = result.stability.frequencies.filter((feature) => feature.stable);
    return new Map(
      stable.map(({ name, frequency }) => [name, { text: "Stable", share: frequency }]),
    );
  }
  const answer = result && answerOf(result);
  if (!answer) return undefined;
  const all = largestFirst(coefficientsOf(answer));
  const largest = Math.abs(all[0] ? sizeOf(all[0]) : 1);
  const kept: Kept = new Map();
  for (const one of all.toReversed()) {
    const text = one.effect === undefined ? "Kept" : rounded(one.effect, 3);
    kept.set(one.name, { text, share: sizeOf(one) / largest });
  }
  return kept;
}

export class SharedFeatures {
  private readonly summary = h("p");
  private readonly names = new NameTable("Features by job", "feature");
  readonly element = card("Shared features", [], this.summary, this.names.element);
  /** The jobs and labels that the table was made for. */
  private shown = "";

  constructor() {
    this.element.hidden = true;
  }

  show(comparedJobs: ComparedJob[]): void {
    const key = JSON.stringify(comparedJobs.map(({ job, label }) => [job.id, job.state, label]));
    if (key === this.shown) return;
    this.shown = key;
    const models = comparedJobs.flatMap((compared) => {
      const kept = keptBy(compared);
      return kept ? { ...compared, kept } : [];
    });
    this.element.hidden = models.length < 2;
    const features = [...new Set(models.flatMap(({ kept }) => [...kept.keys()]))].map((name) => {
      const shares = models.flatMap(({ kept }) => kept.get(name)?.share ?? []).map(Math.abs);
      return { name, jobs: shares.length, weight: Math.max(...shares) };
    });
    features.sort((a, b) => b.jobs - a.jobs || b.weight - a.weight);
    const common = features.filter(({ jobs }) => jobs === models.length).length;
    const all = `${count(models.length)} jobs`;
    patch(
      this.summary,
      `The ${all} have ${plural(features.length, "feature")}, and share ${count(common)}.`,
    );
    const cellsOf = (name: string): Child[] =>
      models.map(({ kept }) => {
        const one = kept.get(name);
        return one ? shaded(one.text, one.share) : NOTHING;
      });
    const headings = models.map(
      ({ pen, label }): Column => [h("div", "keyed", swatch(pen), label), "number"],
    );
    this.names.show({
      columns: [["Feature", "feature"], ["Jobs", "number"], ...headings],
      items: features,
      namesOf: ({ name }) => [name],
      cellsOf: ({ name, jobs }) => [name, count(jobs), ...cellsOf(name)],
      caption: "features with their largest effects, the most shared first",
    });
  }
}
