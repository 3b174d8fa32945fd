// The routes of docs/http.md, except those for events, submissions and uploads.

import { queryString } from "../base/links";
import { readFinalJson } from "./cache";
import { readBlob, readJson } from "./http";
import type {
  Dataset,
  Job,
  JobPage,
  JobUpdate,
  Options,
  PredictRequest,
  Remark,
  Result,
  ServerStatus,
  Solution,
  Comparison,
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
  return readJson("status", { timeoutMs: 10_000 });
}

export function getOptions(signal: AbortSignal): Promise<Options> {
  return readJson("options", { signal });
}

type Selection = Record<"page_token" | "state" | "converged" | "keywords" | "count", string>;

export function listJobs(
  query: { page_size: number } & Partial<Selection>,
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

export function pinJob(id: string, pinned: boolean): Promise<Job> {
  return readJson(`${jobPath(id)}/${pinned ? "pin" : "unpin"}`, { method: "POST" });
}

export function compareJobs(ids: string[], signal: AbortSignal): Promise<Comparison> {
  return readJson(`comparison${queryString({ ids: ids.join(",") })}`, { signal });
}

export function getIterations(
  job: Job,
  range: { after_iteration: number; until_iteration: number; resolution: number },
  signal?: AbortSignal,
): Promise<JobUpdate> {
  const path = `${jobPath(job.id)}/iterations${queryString(range)}`;
  return hasEnded(job) ? readFinalJson(path, signal) : readJson(path, { signal });
}

/** Solutions other than the selected one keep only the `features` of the largest effects. */
export function getResult(
  id: string,
  query: { features: number },
  signal?: AbortSignal,
): Promise<Result> {
  return readFinalJson(
    `${jobPath(id)}/result${queryString({ ...query, by_effect: "true" })}`,
    signal,
  );
}

/** The solution at `place` among a result's solutions, with all of its coefficients. */
export async function getSolution(
  id: string,
  place: number,
  signal: AbortSignal,
): Promise<Solution | undefined> {
  const path = `${jobPath(id)}/result${queryString({ solution: place })}`;
  return (await readFinalJson<Result>(path, signal)).solutions[0];
}

export type JobFile = "model" | "coefficients" | "path" | "result";

export function getJobFile(id: string, file: JobFile, solution?: number): Promise<Blob> {
  return readBlob(`${jobPath(id)}/${file}${queryString({ solution: solution ?? "" })}`);
}

export interface Predictions {
  csv: Blob;
  warnings: Remark[];
}

export async function predict(request: PredictRequest, signal?: AbortSignal): Promise<Predictions> {
  const body = JSON.stringify({ ...request, output: "OUTPUT_CSV" });
  const all = await readBlob("predictions?warnings_first=true", { method: "POST", body, signal });
  const end = new Uint8Array(await all.arrayBuffer()).indexOf("\n".charCodeAt(0));
  const { warnings } = JSON.parse(await all.slice(0, end).text()) as Pick<Predictions, "warnings">;
  return { csv: all.slice(end + 1), warnings };
}

export function getDataset(id: string, signal: AbortSignal): Promise<Dataset> {
  return readJson(`datasets/${encodeURIComponent(id)}`, { signal });
}

/** Lists the newest thousand datasets. */
export async function listDatasets(signal: AbortSignal): Promise<Dataset[]> {
  const page = await readJson<{ datasets: Dataset[] }>("datasets?page_size=1000", { signal });
  return page.datasets;
}
