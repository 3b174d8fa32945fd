// How the command line spells an option, quoted for Bash.

import { printable } from "../base/format";

export function quoted(text: string): string {
  if (/^[\w+,./:@-]+$/.test(text)) return text;
  if (printable(text) === text) return `'${text.replaceAll("'", "'\\''")}'`;
  // Pasted as they are, control characters would act on the terminal.
  return `$'${printable(text.replace(/['\\]/g, "\\$&"))}'`;
}

export function flag(option: string, value = ""): string {
  const joint = value.startsWith("-") ? "=" : " ";
  return `--${option.replaceAll("_", "-")}${value && joint + quoted(value)}`;
}
