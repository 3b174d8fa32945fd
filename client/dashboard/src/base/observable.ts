/** A value that tells its listeners whenever it is set. */
export class Observable<T> {
  private readonly events = new EventTarget();

  constructor(private current: T) {}

  get value(): T {
    return this.current;
  }

  set(value: T): void {
    this.current = value;
    this.events.dispatchEvent(new Event("set"));
  }

  /** Calls `listener` now, and after each `set` until `signal` aborts. */
  watch(listener: (value: T) => void, signal?: AbortSignal): void {
    const notify = (): void => {
      listener(this.current);
    };
    this.events.addEventListener("set", notify, { signal });
    notify();
  }

  /** Resolves at the next `set`. */
  async next(): Promise<void> {
    await new Promise((resolve) => {
      this.events.addEventListener("set", resolve, { once: true });
    });
  }
}

/** Text that outlasts a reload, if the browser allows web storage. Empty text is not kept. */
export function stored(name: string): Observable<string> {
  // Servers behind one proxy share an origin, and differ by their path.
  const key = `scnpg:${location.pathname}:${name}`;
  let storage: Storage | null = null;
  try {
    storage = localStorage;
  } catch {
    // The value then lasts as long as the page.
  }
  const text = new Observable(storage?.getItem(key) ?? "");
  text.watch((value) => {
    if (value) storage?.setItem(key, value);
    else storage?.removeItem(key);
  });
  return text;
}
