// A page as it stands at one entry of the tab's history.

import { Observable } from "./observable";
import { randomKey, TabMap } from "./storage";

/** Browsers keep about as many entries. */
const MOST_ENTRIES = 50;

/** Browsers limit how often the history's state may change, so it holds only what has to be there. */
interface EntryState {
  key: string;
  files: Record<string, File | undefined>;
}

const kept = new TabMap<Record<string, unknown>>("visits", MOST_ENTRIES);

function currentState(): EntryState | null {
  return history.state as EntryState | null;
}

/** What a page finds again after Back and after a reload. */
export class Memory {
  private readonly state = currentState() ?? { key: randomKey(), files: {} };

  /** It belongs to the entry that is current now. */
  constructor() {
    history.replaceState(this.state, "");
  }

  get isCurrent(): boolean {
    return currentState()?.key === this.state.key;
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
    if (this.isCurrent && address !== location.hash) history.replaceState(this.state, "", address);
  }
}

export interface Visit {
  /** The page fills this, and keeps it up to date until `signal` aborts. */
  root: HTMLElement;
  query: URLSearchParams;
  memory: Memory;
  signal: AbortSignal;
}
