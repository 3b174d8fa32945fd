import type { ServerStatus } from "../api/messages";
import { poll } from "../api/poll";
import { getStatus } from "../api/routes";
import { Observable } from "../base/observable";

export const status = new Observable<ServerStatus | undefined>(undefined);

export async function knownStatus(): Promise<ServerStatus> {
  while (!status.value) await status.next();
  return status.value;
}

/** Keeps `status` fresh. That also notices a lost server on a page that has nothing to ask it. */
export function watchStatus(): Promise<void> {
  return poll(async () => {
    status.set(await getStatus());
    return "again";
  });
}
