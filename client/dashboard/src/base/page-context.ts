// What a page is given when it opens, with the state that it keeps in the tab's history.

import { links } from "./links";
import { Observable } from "./observable";
import { randomKey, TabMap, tabUser } from "./storage";

/** Browsers keep about as many entries. */
const MOST_ENTRIES = 50;

type Files = Record<string, File | undefined>;

/** Browsers limit how often the history's state may change, so it holds only what has to be there. */
interface EntryState {
  key: string;
  files: Files;
  user: string;
}

const kept = new TabMap<Record<string, unknown>>("visits", MOST_ENTRIES);
const filesByEntry = new Map<string, Files>();

/**
 * Chromium can lose a state that holds a file, on going back to an entry that was reloaded. So the
 * browser's own key comes first where it has one, and files are also held in `filesByEntry`.
 */
function currentState(): Partial<EntryState> {
  const { navigation } = window as { navigation?: { currentEntry?: { key: string } } };
  const state = history.state as EntryState | null;
  return { ...state, key: navigation?.currentEntry?.key ?? state?.key };
}

/** Another user's entry loses its files, and its address, which may hold a search. */
export function dropForeignEntry(): void {
  const { user } = currentState();
  if (user && user !== tabUser()) history.replaceState(null, "", links.jobs());
}

/** The values and files that a page gets back after Back and after a reload. */
export class PageState {
  private readonly state: EntryState;
  /** An entry keeps its key when another address replaces its own. */
  private address = location.hash;

  /** It belongs to the entry that is current now. */
  constructor() {
    const { key = randomKey(), files = {} } = currentState();
    this.state = { key, files: filesByEntry.get(key) ?? files, user: tabUser() };
    filesByEntry.set(key, this.state.files);
    history.replaceState(this.state, "");
  }

  get isCurrent(): boolean {
    return currentState().key === this.state.key && location.hash === this.address;
  }

  recall<Value>(name: string, otherwise: Value): Value {
    return (kept.get(this.state.key)?.[name] as Value | undefined) ?? otherwise;
  }

  /** `value` must survive JSON. */
  keep(name: string, value: unknown): void {
    kept.set(this.state.key, { ...kept.get(this.state.key), [name]: value });
  }

  observable<Value>(name: string, otherwise: Value): Observable<Value> {
    const observable = new Observable(this.recall(name, otherwise));
    observable.watch((value) => {
      this.keep(name, value);
    });
    return observable;
  }

  file(name: string): File | undefined {
    return this.state.files[name];
  }

  keepFile(name: string, file: File | undefined): void {
    this.state.files[name] = file;
    if (this.isCurrent) history.replaceState(this.state, "");
  }

  /** Changes the entry's address, without showing a page anew. */
  readdress(address: string): void {
    if (!this.isCurrent || address === location.hash) return;
    history.replaceState(this.state, "", address);
    this.address = location.hash;
  }
}

export interface PageContext {
  /** The page fills this, and keeps it up to date until `signal` aborts. */
  root: HTMLElement;
  query: URLSearchParams;
  memory: PageState;
  signal: AbortSignal;
}
