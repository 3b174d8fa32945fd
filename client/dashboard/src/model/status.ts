import type { ServerStatus, User } from "../api/messages";
import { poll } from "../api/poll";
import { getStatus } from "../api/routes";
import { Observable } from "../base/observable";

export const status = new Observable<ServerStatus | undefined>(undefined);

export async function knownStatus(): Promise<ServerStatus> {
  while (!status.value) await status.next();
  return status.value;
}

/** Empty on a server without users. */
export function userName(): string {
  return status.value?.user ?? "";
}

export function signedIn(): User | undefined {
  return status.value?.users.find(({ name }) => name === userName());
}

export function isAdmin(): boolean {
  return signedIn()?.admin ?? false;
}

/** Whose a job or a dataset is. It is empty but for an administrator, as others see only their own. */
export function ownership({ owner }: { owner: string }): string {
  if (!isAdmin()) return "";
  return owner ? `owned by ${owner}` : "no owner";
}

/** Keeps `status` fresh. That also notices a lost server on a page that has nothing to ask it. */
export function watchStatus(): Promise<void> {
  return poll(async () => {
    status.set(await getStatus());
    return "again";
  });
}
