// What has been entered into a form of options. It outlasts Back and a reload.

import type { OptionDescription } from "../api/messages";
import { Observable } from "../base/observable";
import type { PageState } from "../base/page-context";
import { applies } from "../model/options";

export type Entries = Record<string, string | string[] | undefined>;

/**
 * Where an option takes its value from, if its entry is neither empty nor the word of a choice. A
 * column that is picked from the data is its name after `COLUMN`.
 */
export const SOURCES = { file: ":file", typed: ":typed", number: ":number", kept: ":kept" };
export const COLUMN = "=";

/**
 * Options of one name share their entry, so that what was typed for MCP stays for SCAD. Their
 * choices could differ, so those do not. `part` names a further entry, such as a source's text.
 */
function keyOf({ name, field, choices }: OptionDescription, part = ""): string {
  return `${choices.length > 0 ? field : name}/${part}`;
}

/** Whether a file is the only way to give it. */
export function takesOnlyFile({ type, message, choices, shorthand }: OptionDescription): boolean {
  const plain = choices.length === 0 && shorthand === "TYPE_UNSPECIFIED";
  return type === "TYPE_MESSAGE" && message !== "Tuning" && plain;
}

export class Draft {
  /** The option that changed last, or nothing if any may have. */
  readonly changed = new Observable<OptionDescription | undefined>(undefined);
  private entries: Entries;

  /** `fixed` has the words of options that are not among `options`, but on which those depend. */
  constructor(
    readonly options: OptionDescription[],
    private readonly memory: PageState,
    private readonly fixed: Record<string, string> = {},
  ) {
    this.entries = memory.recall("draft", {});
  }

  get isUntouched(): boolean {
    return Object.keys(this.entries).length === 0;
  }

  /** The options that apply to what has been chosen so far. */
  get active(): OptionDescription[] {
    return this.options.filter((option) => applies(option, (name) => this.wordOf(name)));
  }

  named(name: string): OptionDescription | undefined {
    return this.active.find((option) => option.name === name);
  }

  /** What is chosen for an option, perhaps by default. */
  wordOf(name: string): string {
    const option = this.options.find((one) => one.name === name);
    return option ? this.text(option) || option.default_value : (this.fixed[name] ?? "");
  }

  text(option: OptionDescription, part = ""): string {
    const entry = this.entries[keyOf(option, part)];
    return typeof entry === "string" ? entry : "";
  }

  list(option: OptionDescription): string[] {
    const entry = this.entries[keyOf(option)];
    return Array.isArray(entry) ? entry : [];
  }

  file(option: OptionDescription): File | undefined {
    return this.text(option) === SOURCES.file ? this.memory.file(keyOf(option)) : undefined;
  }

  /** The file of the option with this name, if that option applies. */
  fileOf(name: string): File | undefined {
    const option = this.named(name);
    return option && this.file(option);
  }

  isGiven(option: OptionDescription): boolean {
    return this.text(option).trim() !== "" || this.list(option).length > 0;
  }

  set(option: OptionDescription, entry: string | string[], part = ""): void {
    this.keep({ ...this.entries, [keyOf(option, part)]: entry }, option);
  }

  setFile(option: OptionDescription, file: File | undefined): void {
    this.memory.keepFile(keyOf(option), file);
    this.set(option, file ? SOURCES.file : "");
  }

  clear(): void {
    for (const option of this.options.filter((one) => this.memory.file(keyOf(one)))) {
      this.memory.keepFile(keyOf(option), undefined);
    }
    // The entry tells a cleared draft from one that is yet to be filled.
    this.keep({ cleared: "" });
  }

  private keep(entries: Entries, changed?: OptionDescription): void {
    this.entries = entries;
    this.memory.keep("draft", entries);
    this.changed.set(changed);
  }
}
