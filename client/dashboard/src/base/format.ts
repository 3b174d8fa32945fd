// Numbers and times, for people.

export const NOTHING = "–";

const MOST_NAMES = 6;

function typeset(text: string): string {
  if (text === "NaN") return NOTHING;
  return text.replace("Infinity", "∞").replace("e+", "e").replace(/^-/, "−");
}

/** With up to `digits` significant digits. */
export function rounded(value: number, digits = 6): string {
  const short = Number(value.toPrecision(digits));
  const plain = short === 0 || (Math.abs(short) >= 1e-3 && Math.abs(short) < 1e7);
  return typeset(plain ? String(short) : short.toExponential());
}

/** For a quantity of which the exponent matters most, as in "4.3e-10". */
export function magnitude(value: number): string {
  const plain = value === 0 || (Math.abs(value) >= 0.01 && Math.abs(value) < 1000);
  return plain ? rounded(value, 2) : typeset(value.toExponential(1));
}

/** An odds ratio or the like. It is never 0 or infinite, but may be beyond what a double holds. */
export function ratioOf(logarithm: number): string {
  const ratio = Math.exp(logarithm);
  if (ratio < 1e-300) return "<1e-300";
  return ratio > 1e300 ? ">1e300" : rounded(ratio, Math.abs(logarithm) < 0.01 ? 7 : 4);
}

/** As in "0.532 ± 0.041". */
export function withError(mean: number, error: number): string {
  return Number.isFinite(error) ? `${rounded(mean, 4)} ± ${rounded(error, 2)}` : rounded(mean, 4);
}

const GROUPED = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });

export function count(value: number): string {
  return Number.isNaN(value) ? NOTHING : GROUPED.format(value);
}

export function plural(value: number, noun: string): string {
  return `${count(value)} ${noun}${value === 1 ? "" : "s"}`;
}

/** As in "a, b, c, d, e, f and 12 more". */
export function firstFew(names: string[]): string {
  const rest = names.length - MOST_NAMES;
  return names.slice(0, MOST_NAMES).join(", ") + (rest > 0 ? ` and ${count(rest)} more` : "");
}

export function fileSize(bytes: number): string {
  if (bytes < 1e3) return plural(bytes, "byte");
  return bytes < 1e6 ? `${rounded(bytes / 1e3, 3)} kB` : `${rounded(bytes / 1e6, 3)} MB`;
}

const BINARY_UNITS = ["KiB", "MiB", "GiB", "TiB", "PiB"];

/** In the units of the server's limits. */
export function storedSize(bytes: number): string {
  const place = BINARY_UNITS.findLastIndex((_, below) => bytes >= 1024 ** (below + 1));
  const unit = BINARY_UNITS[place];
  if (!unit) return plural(bytes, "byte");
  return `${rounded(Number((bytes / 1024 ** (place + 1)).toFixed(1)))} ${unit}`;
}

export function duration(seconds: number): string {
  if (seconds < 1) return `${rounded(seconds * 1000, 3)} ms`;
  if (seconds < 60) return `${rounded(seconds, 3)} s`;
  const minutes = Math.floor(seconds / 60);
  if (minutes < 60) return `${minutes} min ${Math.floor(seconds % 60)} s`;
  return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

const MOMENT = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "medium" });

export function moment(timestamp: string): string {
  return MOMENT.format(new Date(timestamp));
}

export function age(timestamp: string): string {
  const minutes = Math.floor((Date.now() - Date.parse(timestamp)) / 60_000);
  if (minutes < 1) return "just now";
  if (minutes < 60) return `${minutes} min ago`;
  const hours = Math.floor(minutes / 60);
  return hours < 24 ? `${hours} h ago` : `${plural(Math.floor(hours / 24), "day")} ago`;
}

export function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** Makes a label fit into a sentence. An abbreviation such as "AUC" stays as it is. */
export function uncapitalized(label: string): string {
  return label.replace(/^[A-Z](?=[a-z])/, (letter) => letter.toLowerCase());
}

/** Makes a sentence of one of the server's messages. A file's name at its start keeps its case. */
export function sentence(text: string): string {
  const namesFile = /^(\S*[^\s.]\.[a-z]|[^:;,"“]*\S\.[a-z]\w*(:| line | row ))/i.test(text);
  return text && (namesFile ? text : capitalized(text)).replace(/\.?$/, ".");
}

/** Joins the parts that are not empty. */
export function dotted(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(" · ");
}

/** Spells out the bytes of control characters as the command line does, as in `\x1b`. */
export function printable(text: string): string {
  const spell = (byte: number): string => `\\x${byte.toString(16).padStart(2, "0")}`;
  return text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, (character) =>
    Array.from(new TextEncoder().encode(character), spell).join(""),
  );
}
