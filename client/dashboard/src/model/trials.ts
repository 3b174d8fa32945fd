// Solves one problem by every method, as `scnpg compare` does.

import { ApiError } from "../api/http";
import type { Job, JobSpec } from "../api/messages";
import { getJob, listJobs, submitJob } from "../api/routes";
import { METHODS, methodOf } from "./words";

/** How far back to look for a method's run. */
const RECENT_JOBS = 200;

export interface Trials {
  ids: string[];
  /** Why some methods did not take the problem. */
  refusals: string[];
}

function withMethod(spec: JobSpec, method: string): JobSpec {
  const untuned = method === "METHOD_AUTO" && {
    preset: "PRESET_UNSPECIFIED",
    parameters: undefined,
  };
  return { ...spec, options: { ...spec.options, method, ...untuned } };
}

/** Equal for two of the server's specs if they ask for the same. */
function fingerprint(spec: JobSpec, ignored: string[] = []): string {
  const plain = withMethod({ ...spec, name: "", priority: 0 }, methodOf(spec));
  return JSON.stringify(plain, (key, value: unknown) => (ignored.includes(key) ? null : value));
}

async function findRun(spec: JobSpec, listed: Job[]): Promise<Job | undefined> {
  // A listed job lacks its lists of numbers, so a likely one is then read in full.
  const lists = ["values", "lambdas"];
  const outline = fingerprint(spec, lists);
  for (const { id } of listed.filter((job) => fingerprint(job.spec, lists) === outline)) {
    const job = await getJob(id);
    if (fingerprint(job.spec) === fingerprint(spec)) return job;
  }
  return undefined;
}

/** Submits a job for each method that has none among `earlier`. Fails if all methods refuse. */
export async function runTrials(spec: JobSpec, earlier: Job[] = []): Promise<Trials> {
  const ids: string[] = [];
  const refusals: string[] = [];
  for (const method of Object.keys(METHODS)) {
    const trial = withMethod(spec, method);
    try {
      const job = (await findRun(trial, earlier)) ?? (await submitJob(trial));
      ids.push(job.id);
    } catch (error) {
      const refused = error instanceof ApiError && error.status === 400;
      if (!refused || refusals.length + 1 === Object.keys(METHODS).length) throw error;
      refusals.push(error.message);
    }
  }
  return { ids, refusals };
}

/** The same for the problem of `job`, with the runs that the server already has. */
export async function completeTrials(job: Job): Promise<Trials> {
  const { jobs } = await listJobs({ search: job.dataset_name, page_size: RECENT_JOBS });
  const sound = jobs.filter(
    ({ state }) => state !== "JOB_STATE_FAILED" && state !== "JOB_STATE_CANCELLED",
  );
  return runTrials(job.spec, [job, ...sound]);
}
