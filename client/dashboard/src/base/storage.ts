// Web storage. Where the browser forbids it or has no room, a value lasts as long as the page.

import { Observable } from "./observable";

type Area = "localStorage" | "sessionStorage";

/** Servers behind one proxy share an origin, and differ by their path. */
function keyOf(name: string): string {
  return `scnpg:${location.pathname}:${name}`;
}

function read(area: Area, name: string): string | undefined {
  try {
    return window[area].getItem(keyOf(name)) ?? "";
  } catch {
    return undefined;
  }
}

function write(area: Area, name: string, text: string): void {
  try {
    if (text) window[area].setItem(keyOf(name), text);
    else window[area].removeItem(keyOf(name));
  } catch {
    // The caller still holds the value.
  }
}

/** Text that all tabs share, and that outlasts them. Empty text is not kept. */
export function sharedText(name: string): Observable<string> {
  const text = new Observable(read("localStorage", name) ?? "");
  text.watch((value) => {
    write("localStorage", name, value);
  });
  const catchUp = (): void => {
    const now = read("localStorage", name) ?? text.value;
    if (now !== text.value) text.set(now);
  };
  addEventListener("storage", catchUp);
  // A page that the browser kept for Back has missed those events.
  addEventListener("pageshow", catchUp);
  return text;
}

let currentUser = "";
const tabMaps: { clear(): void }[] = [];

/** A map that outlasts a reload of this tab. It keeps the `most` entries that were set last. */
export class TabMap<Value> {
  private readonly entries: Map<string, Value>;

  constructor(
    private readonly name: string,
    private readonly most: number,
  ) {
    const kept = read("sessionStorage", name);
    this.entries = new Map(kept ? (JSON.parse(kept) as [string, Value][]) : []);
    tabMaps.push(this);
  }

  get(key: string): Value | undefined {
    return this.entries.get(key);
  }

  /** An undefined value deletes the entry. */
  set(key: string, value: Value | undefined): void {
    this.entries.delete(key);
    if (value !== undefined) this.entries.set(key, value);
    for (const old of [...this.entries.keys()].slice(0, -this.most)) this.entries.delete(old);
    // A page that the browser kept for Back may wake in a tab that is now another user's.
    if (read("sessionStorage", "user") !== currentUser) return;
    write("sessionStorage", this.name, JSON.stringify([...this.entries]));
  }

  clear(): void {
    this.entries.clear();
    write("sessionStorage", this.name, "");
  }
}

/** Forgets all that this tab has kept. */
export function clearTab(): void {
  for (const map of tabMaps) map.clear();
  write("sessionStorage", "user", "");
}

/** Forgets what this tab has kept for anyone but `user`, who is "" on a server without users. */
export function claimTab(user: string): void {
  if (read("sessionStorage", "user") !== user) clearTab();
  write("sessionStorage", "user", user);
  currentUser = user;
}

export function tabUser(): string {
  return currentUser;
}

/** `crypto.randomUUID` exists only over HTTPS and on localhost. */
export function randomKey(): string {
  return crypto.getRandomValues(new Uint32Array(4)).join("-");
}
