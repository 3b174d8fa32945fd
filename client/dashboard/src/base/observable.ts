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
