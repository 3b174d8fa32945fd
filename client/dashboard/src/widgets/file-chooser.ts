import { h, patch } from "../base/dom";
import { fileSize } from "../base/format";
import { button } from "./buttons";

/**
 * Chooses a file, which its owner keeps. The browser's own control is emptied each time, because it
 * would report nothing when the same path is chosen again.
 */
export class FileChooser {
  readonly input = h("input", { type: "file" });
  readonly element: HTMLElement;
  private readonly name = h("span", "file-name");
  private readonly remove: HTMLElement;

  constructor(label: string, onChoice: (file: File | undefined) => void) {
    this.input.onchange = () => {
      const file = this.input.files?.[0];
      this.input.value = "";
      if (file) onChoice(file);
    };
    const forget = (): void => {
      onChoice(undefined);
      this.input.focus();
    };
    this.remove = button("×", forget, "quiet");
    this.remove.ariaLabel = `Remove the file of ${label}`;
    const face = h("span", "button", h("span", { ariaHidden: "true" }, "Choose file"), this.input);
    this.element = h("div", "file-chooser", face, this.name, this.remove);
  }

  /** A file `isLost` if one was chosen, but the browser no longer has it. */
  show(file: File | undefined, isLost = false): void {
    const note = file ? fileSize(file.size) : isLost && "Choose it again";
    patch(this.name, file?.name, " ", h("span", "soft", note));
    this.remove.hidden = !file && !isLost;
  }
}
