import { h } from "../base/dom";
import { button } from "./buttons";
import { notify } from "./toasts";

async function copy(code: HTMLElement): Promise<void> {
  if (isSecureContext) {
    await navigator.clipboard.writeText(code.textContent);
  } else {
    getSelection()?.selectAllChildren(code);
    // eslint-disable-next-line @typescript-eslint/no-deprecated -- plain HTTP has no other way
    if (!document.execCommand("copy")) throw new Error("the browser refused to copy");
  }
  notify("copied");
}

/** A command or a program with a button that copies it. Lines break between its parts. */
export function commandBox(...parts: string[]): HTMLElement {
  const code = h("code", {}, ...parts.flatMap((part) => [" ", h("span", {}, part)]).slice(1));
  return h(
    "div",
    "command",
    code,
    button("Copy", () => copy(code)),
  );
}
