import { fill, h } from "../base/dom";
import { button } from "./buttons";
import { type MenuItem, setItems, textInput } from "./field";

/** An item's value gets a prefix in the menu, so that no name can be taken for this. */
const TYPED = "typed";

/** Collects several items: a menu adds one, and each has a button that takes it away. */
export class Picker {
  readonly menu = h("select");
  readonly element: HTMLElement;
  private readonly typed: HTMLInputElement;
  private readonly chips = h("ul", "chips slot");
  private picked: string[] = [];

  constructor(
    label: string,
    private readonly onChange: (picked: string[]) => void,
  ) {
    this.typed = textInput({ ariaLabel: `${label}: name`, hidden: true });
    this.element = h("div", "parts", this.menu, this.typed, this.chips);
    // In a closed menu each arrow key is a change, so there it takes Enter or leaving to add.
    let byKeys = false;
    this.menu.onpointerdown = () => (byKeys = false);
    this.menu.onchange = () => {
      if (!byKeys) this.addFromMenu();
    };
    this.menu.onblur = this.addFromMenu;
    this.typed.onblur = this.addTyped;
    this.element.onkeydown = (event) => {
      byKeys = event.target === this.menu && event.key !== "Tab";
      const adds = event.key === "Enter" && !(event.target instanceof HTMLButtonElement);
      if (adds) event.preventDefault();
    };
    this.element.onkeyup = ({ key, target }) => {
      if (key === "Enter") (target === this.menu ? this.addFromMenu : this.addTyped)();
    };
  }

  /** With `mayType`, an item can also be given by its name. */
  show(picked: string[], offered: MenuItem[], mayType: boolean): void {
    const rest = offered.filter(([value]) => !picked.includes(value));
    const items = rest.map(([value, label]): MenuItem => [`=${value}`, label]);
    if (mayType) items.unshift([TYPED, "Type a name…"]);
    setItems(this.menu, [["", picked.length > 0 ? "Add another…" : "Add…"], ...items]);
    if (JSON.stringify(picked) === JSON.stringify(this.picked)) return;
    this.picked = picked;
    const labels = new Map(offered);
    fill(this.chips, ...picked.map((value) => this.chip(value, labels.get(value) ?? value)));
  }

  private chip(value: string, label: string): HTMLElement {
    const remove = (): void => {
      this.onChange(this.picked.filter((other) => other !== value));
      this.menu.focus();
    };
    const cross = button("×", remove, "quiet");
    cross.ariaLabel = `Remove ${label}`;
    return h("li", {}, label, cross);
  }

  private add(value: string): void {
    if (value && !this.picked.includes(value)) this.onChange([...this.picked, value]);
  }

  private readonly addFromMenu = (): void => {
    const { value } = this.menu;
    this.menu.value = "";
    if (value !== TYPED) {
      this.add(value.slice(1));
      return;
    }
    this.typed.hidden = false;
    this.typed.focus();
  };

  private readonly addTyped = (): void => {
    const value = this.typed.value.trim();
    this.typed.value = "";
    this.add(value);
  };
}
