import { watchJob } from "../../api/events";
import type { Job } from "../../api/messages";
import { poll } from "../../api/poll";
import { getJob, hasEnded } from "../../api/routes";
import type { Trace } from "../../model/trace";

/**
 * Feeds `trace` until the job has ended, across lost connections and restarts of the server, and
 * calls `onChange` after each update. The job that it passes always has its whole spec.
 */
export function followJob(
  id: string,
  trace: Trace,
  onChange: (job: Job) => void,
  signal: AbortSignal,
): Promise<void> {
  return poll(async () => {
    let job = await getJob(id, signal);
    onChange(job);
    await trace.catchUp(job, signal);
    onChange(job);
    if (hasEnded(job)) return "done";

    const query = { after_iteration: trace.length, resolution: trace.resolution };
    for await (const update of watchJob(id, query, signal)) {
      if (update.job) job = { ...update.job, spec: job.spec };
      if (trace.adopt(job)) return "again";
      trace.add(update.iterations);
      onChange(job);
    }
    return hasEnded(job) ? "done" : "again";
  }, signal);
}
