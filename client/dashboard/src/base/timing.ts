export async function sleep(milliseconds: number): Promise<void> {
  await new Promise((resolve) => setTimeout(resolve, milliseconds));
}

export async function untilVisible(): Promise<void> {
  while (document.hidden) {
    await new Promise((resolve) => {
      document.addEventListener("visibilitychange", resolve, { once: true });
    });
  }
}

/** Waits while the user holds a click, which would miss if the page moved under it. */
export async function untilReleased(): Promise<void> {
  while (document.documentElement.matches(":active")) await sleep(50);
}

/** Returns a function that has `action` run soon, and at most once in each period. */
export function throttled(action: () => void, milliseconds: number): () => void {
  let due = false;
  let earliest = 0;
  const run = (): void => {
    due = false;
    earliest = performance.now() + milliseconds;
    action();
  };
  return () => {
    if (!due) setTimeout(run, earliest - performance.now());
    due = true;
  };
}

/** Hands out signals for a task of which only the latest run matters. */
export class Latest {
  private current = new AbortController();

  constructor(private readonly lifetime: AbortSignal) {}

  /** Aborts the run before. */
  begin(): AbortSignal {
    this.current.abort();
    this.current = new AbortController();
    return AbortSignal.any([this.lifetime, this.current.signal]);
  }
}
