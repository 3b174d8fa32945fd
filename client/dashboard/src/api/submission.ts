// Submits jobs so that trying again never starts one twice.

import { randomKey, TabMap } from "../base/storage";
import { readJson } from "./http";
import type { Job, JobSpec } from "./messages";

export type Submit = (spec: JobSpec) => Promise<Job>;

/** The request id of each spec whose submission has not yet succeeded. */
const unsettled = new TabMap<string>("requests", 40);

/** Until `work` has succeeded, the same spec gets the same request id, and so the same job. */
export async function submitTogether<T>(work: (submit: Submit) => Promise<T>): Promise<T> {
  const keys: string[] = [];
  const outcome = await work((spec) => {
    const key = JSON.stringify(spec);
    const id = unsettled.get(key) ?? randomKey();
    unsettled.set(key, id);
    keys.push(key);
    return readJson("jobs", { method: "POST", body: JSON.stringify({ spec, request_id: id }) });
  });
  for (const key of keys) unsettled.set(key, undefined);
  return outcome;
}

export function submitJob(spec: JobSpec): Promise<Job> {
  return submitTogether((submit) => submit(spec));
}
