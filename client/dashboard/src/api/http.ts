// Requests to the server. Each response also updates the state of the connection and the token.

import { Observable } from "../base/observable";
import { sharedText } from "../base/storage";
import type { ErrorDetails } from "./messages";

export const token = sharedText("token");
export const access = new Observable<"granted" | "no token" | "wrong token">("granted");
export const connected = new Observable(true);

const session = new AbortController();
export const sessionEnd = session.signal;

/** From now on no request is sent, since the token may be another user's. */
export function endSession(): void {
  session.abort();
}

/** The statuses for no answer at all, a server that is stopping, and a proxy that has lost it. */
const OUTAGES = [0, 502, 503, 504];
const UNAUTHENTICATED = 401;
const NOT_FOUND = 404;
const SERVER_FULL = 429;

export class ApiError extends Error {
  constructor(
    readonly status: number,
    readonly details: ErrorDetails,
  ) {
    super(details.message ?? `the server answered ${status}`);
  }

  /** Whether the same request may well succeed later. */
  get isTransient(): boolean {
    // A quota stays full until the user deletes something.
    if (this.details.reason === "OVER_QUOTA") return false;
    return OUTAGES.includes(this.status) || this.status === SERVER_FULL;
  }
}

export interface RequestOptions {
  method?: "POST" | "DELETE";
  body?: string | Blob;
  signal?: AbortSignal;
  /** After this many milliseconds, the server counts as unreachable. */
  timeoutMs?: number;
}

/** Awaits a step of a request, and reports any failure but an abort as a lost connection. */
async function overNetwork<T>(step: Promise<T>, signal?: AbortSignal): Promise<T> {
  try {
    return await step;
  } catch {
    signal?.throwIfAborted();
    connected.set(false);
    throw new ApiError(0, { message: "the server cannot be reached" });
  }
}

function credentials(offered: string): HeadersInit {
  return offered ? { Authorization: `Bearer ${offered}` } : {};
}

/** Tries a token, and stores it for all tabs only if the server accepts it. */
export async function offerToken(offered: string): Promise<void> {
  const response = await overNetwork(fetch("api/v1/status", { headers: credentials(offered) }));
  if (response.ok) token.set(offered);
  else if (response.status === UNAUTHENTICATED) access.set("wrong token");
  else throw await errorOf(response);
}

async function errorOf(response: Response): Promise<ApiError> {
  // A proxy's error is not JSON.
  return new ApiError(response.status, (await response.json().catch(() => ({}))) as ErrorDetails);
}

/** Returns a successful response. If the token is refused, it waits for another and tries that. */
export async function send(path: string, options: RequestOptions = {}): Promise<Response> {
  const { method, body, signal, timeoutMs } = options;
  for (;;) {
    sessionEnd.throwIfAborted();
    const offered = token.value;
    const limits = [signal, timeoutMs ? AbortSignal.timeout(timeoutMs) : undefined];
    const request = fetch(`api/v1/${path}`, {
      method,
      body,
      headers: credentials(offered),
      signal: AbortSignal.any(limits.filter((limit) => limit !== undefined)),
    });
    const response = await overNetwork(request, signal);
    connected.set(!OUTAGES.includes(response.status));
    if (response.status !== UNAUTHENTICATED) {
      if (!response.ok) throw await errorOf(response);
      access.set("granted");
      return response;
    }
    if (offered === token.value) {
      if (access.value === "granted") access.set(offered ? "wrong token" : "no token");
      await token.next();
    }
  }
}

export async function readText(path: string, options: RequestOptions = {}): Promise<string> {
  const response = await send(path, options);
  return overNetwork(response.text(), options.signal);
}

export async function readBlob(path: string, options: RequestOptions = {}): Promise<Blob> {
  return overNetwork((await send(path, options)).blob(), options.signal);
}

export async function readJson<T>(path: string, options?: RequestOptions): Promise<T> {
  return JSON.parse(await readText(path, options)) as T;
}

/** Returns undefined instead of throwing if the server answers "not found". */
export async function unlessGone<T>(request: Promise<T>): Promise<T | undefined> {
  try {
    return await request;
  } catch (error) {
    if (error instanceof ApiError && error.status === NOT_FOUND) return undefined;
    throw error;
  }
}
