// The routes of docs/http.md, but for events and uploads.

import { queryString } from "../base/links";
import { readFinalJson } from "./cache";
import { readBlob, readJson } from "./http";
import type {
  Dataset,
  Job,
  JobPage,
  JobSpec,
  News,
  OptionDescription,
  Result,
  ServerStatus,
} from "./messages";

export function hasEnded(job: Job): boolean {
  return job.state !== "JOB_STATE_QUEUED" && job.state !== "JOB_STATE_RUNNING";
}

export function hasResult(job: Job): boolean {
  return job.termination !== "TERMINATION_UNSPECIFIED";
}

export function jobPath(id: string): string {
  return `jobs/${encodeURIComponent(id)}`;
}

export function getStatus(): Promise<ServerStatus> {
  return readJson("status", { patience: 10_000 });
}

export async function getOptions(signal: AbortSignal): Promise<OptionDescription[]> {
  return (await readJson<{ options: OptionDescription[] }>("options", { signal })).options;
}

export function listJobs(
  query: { page_size: number; page_token?: string; state?: string; search?: string },
  signal?: AbortSignal,
): Promise<JobPage> {
  return readJson(`jobs${queryString(query)}`, { signal });
}

export function getJob(id: string, signal?: AbortSignal): Promise<Job> {
  return readJson(jobPath(id), { signal });
}

export function cancelJob(id: string): Promise<Job> {
  return readJson(`${jobPath(id)}/cancel`, { method: "POST" });
}

/** The request ids of submissions that have not been answered, by their spec. */
const unanswered = new Map<string, string>();

/** Submitting again after a lost answer gives the first job, and not a second. */
export async function submitJob(spec: JobSpec): Promise<Job> {
  const key = JSON.stringify(spec);
  // crypto.randomUUID exists only over HTTPS and on localhost.
  const id = unanswered.get(key) ?? crypto.getRandomValues(new Uint32Array(4)).join("-");
  unanswered.set(key, id);
  const body = JSON.stringify({ spec, request_id: id });
  const job = await readJson<Job>("jobs", { method: "POST", body });
  unanswered.delete(key);
  return job;
}

export function getIterations(
  job: Job,
  range: { after_iteration: number; until_iteration: number; resolution: number },
  signal?: AbortSignal,
): Promise<News> {
  const path = `${jobPath(job.id)}/iterations${queryString(range)}`;
  return hasEnded(job) ? readFinalJson(path, signal) : readJson(path, { signal });
}

/** Solutions other than the selected one keep only so many `features`. */
export function getResult(
  id: string,
  query: { features: number },
  signal?: AbortSignal,
): Promise<Result> {
  return readFinalJson(`${jobPath(id)}/result${queryString(query)}`, signal);
}

export type JobFile = "model" | "coefficients" | "path" | "result";

export function getJobFile(id: string, file: JobFile): Promise<Blob> {
  return readBlob(`${jobPath(id)}/${file}`);
}

/** The newest thousand. */
export async function listDatasets(signal: AbortSignal): Promise<Dataset[]> {
  const page = await readJson<{ datasets: Dataset[] }>("datasets?page_size=1000", { signal });
  return page.datasets;
}
