// What the user has beside their limits, and for an administrator what everyone has.

import type { Usage, User } from "../../api/messages";
import { type Child, h, patch, setTitle } from "../../base/dom";
import { count, duration, rounded, storedSize } from "../../base/format";
import type { PageContext } from "../../base/page-context";
import { signedIn, status } from "../../model/status";
import { card, facts, pageHeading, type Reading, stackedTable } from "../../widgets/layout";

type Format = (amount: number) => string;

/** The amount, and how it stands to its limit. */
function inWords(usage: Usage, format: Format): [amount: string, limit: string] {
  const [used, limit] = [Number(usage.used), Number(usage.limit)];
  if (limit === 0) return [format(used), "no limit"];
  return [format(used), `of ${format(limit)}${used >= limit ? ", full" : ""}`];
}

function workerTime({ worker_seconds: seconds }: User): string {
  return seconds > 0 ? duration(seconds) : "0 s";
}

function ownTiles(user: User): HTMLElement {
  return facts(
    [
      ["Stored", ...inWords(user.stored_bytes, storedSize)],
      ["Queued jobs", ...inWords(user.queued_jobs, count)],
      ["Running jobs", count(Number(user.running_jobs))],
      ["Worker time", workerTime(user)],
      ["Share", rounded(user.share)],
    ],
    "tiles",
  );
}

function withNote(text: string, note: string): Child {
  return h("div", {}, text, note && h("div", "soft small", note));
}

function usersCard(users: User[]): HTMLElement {
  const columns: Reading<User>[] = [
    ["User", "lead", ({ name, admin }) => withNote(name, admin ? "Administrator" : "")],
    ["Stored", "number", (user) => withNote(...inWords(user.stored_bytes, storedSize))],
    ["Queued jobs", "number", (user) => withNote(...inWords(user.queued_jobs, count))],
    ["Running jobs", "number", (user) => count(Number(user.running_jobs))],
    ["Worker time", "number", workerTime],
    ["Share", "number", (user) => rounded(user.share)],
  ];
  return card("All users", [], stackedTable("Users", columns, users));
}

const EXPLANATION =
  "Datasets and ended jobs count as stored. Worker time counts each thread, since the server " +
  "started. Users who wait get the workers in proportion to their shares.";

export function showUsage({ root, signal }: PageContext): void {
  setTitle("Usage");
  const own = signedIn();
  if (!own) throw new Error("this server has no users");
  const who = own.admin ? `${own.name}, an administrator` : own.name;
  const content = h("div", "stack");
  root.append(pageHeading([h("h1", {}, "Usage")], who), content);
  status.watch((now) => {
    const user = signedIn();
    if (!now || !user) return;
    patch(content, ownTiles(user), h("p", "soft", EXPLANATION), user.admin && usersCard(now.users));
  }, signal);
}
