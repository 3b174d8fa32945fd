// Solves one problem by every method, as `scnpg compare` does.

import { ApiError } from "../api/http";
import type { Job, JobSpec } from "../api/messages";
import { getJob, listJobs } from "../api/routes";
import { type Submit, submitTogether } from "../api/submission";
import { findOption } from "./options";
import { messageOf } from "./server-text";

/** How far back to look for a method's run. */
const RECENT_JOBS = 200;

export interface MethodRuns {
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

/** A text that is equal for two specs if both pose the same problem to `method`. */
function fingerprint(spec: JobSpec, method: string, ignored: string[] = []): string {
  const plain = withMethod({ ...spec, name: "", priority: 0 }, method);
  return JSON.stringify(plain, (key, value: unknown) => (ignored.includes(key) ? null : value));
}

async function findRun(spec: JobSpec, method: string, listed: Job[]): Promise<Job | undefined> {
  // A listed job lacks its lists of numbers, so a likely one is then read in full.
  const lists = ["values", "names", "words", "columns", "lambdas"];
  const outline = fingerprint(spec, method, lists);
  const runs = listed.filter(({ resolved }) => resolved.options?.method === method);
  for (const { id } of runs.filter((job) => fingerprint(job.spec, method, lists) === outline)) {
    const job = await getJob(id);
    if (fingerprint(job.spec, method) === fingerprint(spec, method)) return job;
  }
  return undefined;
}

async function submitMissing(spec: JobSpec, earlier: Job[], submit: Submit): Promise<MethodRuns> {
  const ids: string[] = [];
  const refusals: string[] = [];
  // This is the order of `scnpg compare`, from the plainest method to the default.
  const methods = findOption("method")?.choices.toReversed() ?? [];
  for (const { value: method } of methods) {
    try {
      const job =
        (await findRun(spec, method, earlier)) ?? (await submit(withMethod(spec, method)));
      ids.push(job.id);
    } catch (error) {
      const refused = error instanceof ApiError && error.status === 400;
      if (!refused || refusals.length + 1 === methods.length) throw error;
      refusals.push(messageOf(error));
    }
  }
  return { ids, refusals };
}

/**
 * Submits a job for each method that has none among `earlier`. Fails if all methods refuse. After
 * any failure, a second call submits only what is missing.
 */
export function runAllMethods(spec: JobSpec, earlier: Job[] = []): Promise<MethodRuns> {
  return submitTogether((submit) => submitMissing(spec, earlier, submit));
}

/** The same for the problem of `job`, with the runs that the server already has. */
export async function runMissingMethods(job: Job): Promise<MethodRuns> {
  const { jobs } = await listJobs({ keywords: job.spec.dataset.id, page_size: RECENT_JOBS });
  const sound = jobs.filter(
    ({ state }) => state !== "JOB_STATE_FAILED" && state !== "JOB_STATE_CANCELLED",
  );
  return runAllMethods(job.spec, [job, ...sound]);
}
