import type { Job } from "../../api/messages";
import { dotted } from "../../base/format";
import { hasGrid } from "../../model/grid";
import { jobName, methodName, modelName, taskName } from "../../model/words";

type Trait = (job: Job) => string;

const TRAITS: Trait[] = [
  (job) => job.spec.name ?? "",
  methodName,
  modelName,
  taskName,
  (job) => job.dataset_name,
];

function variety(jobs: Job[], trait: Trait): number {
  return new Set(jobs.map(trait)).size;
}

/** Names a job by as few of its traits as tell it from the others. */
export function labelAmong(jobs: Job[], job: Job): string {
  const telling: Trait[] = [];
  const label: Trait = (of) => dotted(...telling.map((trait) => trait(of)));
  for (const trait of TRAITS.filter((candidate) => variety(jobs, candidate) > 1)) {
    telling.push(trait);
    if (variety(jobs, label) === jobs.length && jobs.every(label)) return label(job);
  }
  return jobs.length === 1 ? jobName(job) : dotted(label(job), job.id);
}

/** What all of the jobs share, in words. */
export function commonGround(jobs: Job[]): string {
  const shared = TRAITS.filter((trait) => variety(jobs, trait) === 1);
  return dotted(...shared.map((trait) => jobs.map(trait)[0]));
}

/** Whether they minimize one function, so that their objectives can be subtracted. */
export function shareProblem(jobs: Job[]): boolean {
  const problem: Trait = ({ spec }) => JSON.stringify([spec.dataset, spec.labels, spec.problem]);
  return variety(jobs, problem) === 1 && !jobs.some(({ spec }) => hasGrid(spec) || spec.stability);
}
