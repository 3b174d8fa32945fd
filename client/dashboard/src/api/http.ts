// Requests to the server, and what their fate says about the connection and the token.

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

/** No answer at all, or that of a server which is stopping, or of a proxy which has lost it. */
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
  get passing(): boolean {
    // It is for the user to make room within their own limits.
    if (this.details.reason === "OVER_QUOTA") return false;
    return OUTAGES.includes(this.status) || this.status === SERVER_FULL;
  }
}

export interface RequestOptions {
  method?: "POST" | "DELETE";
  body?: string | Blob;
  signal?: AbortSignal;
  /** After this many milliseconds, the server counts as unreachable. */
  patience?: number;
}

/** Waits for a step of an exchange. It fails only by an abort, or because the network did. */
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

/** Makes it the token of all tabs if the server takes it, so a wrong one never replaces a good one. */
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
  const { method, body, signal, patience } = options;
  for (;;) {
    sessionEnd.throwIfAborted();
    const offered = token.value;
    const limits = [signal, patience ? AbortSignal.timeout(patience) : undefined];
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

/** Gives nothing in place of the error that says that the server has no such thing. */
export async function unlessGone<T>(request: Promise<T>): Promise<T | undefined> {
  try {
    return await request;
  } catch (error) {
    if (error instanceof ApiError && error.status === NOT_FOUND) return undefined;
    throw error;
  }
}
