// What the ways to repeat a job have in common.

import { token } from "../api/http";
import type { ServerStatus, Start } from "../api/messages";
import type { Given } from "../model/given";

const LONGEST_WRITTEN_LIST = 100;

export interface Recipe {
  /** Joined by spaces they are the text, and a long line may break between them. */
  parts: string[];
  /** What the user must supply, and what the text cannot say. */
  caveats: string[];
}

/** How a client reaches the server whose dashboard this is. */
export interface Route {
  address: string;
  tls: boolean;
  caveats: string[];
}

function isLoopback(host: string): boolean {
  return /^(localhost|127\.[\d.]+|\[::1\])$/.test(host);
}

export function routeTo({ address, tls }: ServerStatus): Route {
  const [, host = "", port = ""] = /^(.*):(\d+)$/.exec(address) ?? [];
  const [secure, isSocket] = [location.protocol === "https:", address.startsWith("unix:")];
  const isPrivate = isSocket || isLoopback(host);
  const proxied = (secure && !tls) || (isPrivate && !isLoopback(location.hostname));
  const route = proxied
    ? { address: `${location.hostname}:${location.port || (secure ? 443 : 80)}`, tls: secure }
    : { address: isPrivate ? address : `${location.hostname}:${port}`, tls };
  const caveats = [
    proxied && "This page comes through a proxy, which must pass gRPC on as well.",
    route.tls && "If the certificate's authority is a private one, give its file for “system”.",
    token.value !== "" && "Put your token into the variable SCNPG_TOKEN.",
  ];
  return { ...route, caveats: caveats.filter((caveat) => caveat !== false) };
}

/** What stands for the file of a list that is not written out. Nothing for any other value. */
export function placeholderOf({ option, value }: Given): string | undefined {
  const isLong = value.kind === "numbers" && value.numbers.length > LONGEST_WRITTEN_LIST;
  return isLong || value.kind === "file" ? `${option.name.toUpperCase()}_FILE` : undefined;
}

/** The one number that stands for all of a list, if there is one. */
export function soleNumberOf({ option, value }: Given): string | undefined {
  const numbers = value.kind === "numbers" ? value.numbers : [];
  return option.shorthand === "TYPE_NUMBER" && numbers.length === 1 ? numbers[0] : undefined;
}

export function caveatsOf(given: Given): string[] {
  const [file, { label, message }] = [placeholderOf(given), given.option];
  const caveats = file ? [`Replace ${file} with a file of this job's values for “${label}”.`] : [];
  const intercept = message === "Start" ? (given.raw as Start).point?.intercept : undefined;
  if (intercept !== undefined) {
    caveats.push(`Only a model file for “${label}” can express the first intercept, ${intercept}.`);
  }
  return caveats;
}
