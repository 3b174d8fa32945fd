import { type Child, fill, h, patch } from "../base/dom";
import { count } from "../base/format";
import { button } from "./buttons";
import { type Column, row, table } from "./layout";

const MORE_ROWS = 200;

export interface Listing<Item> {
  columns: Column[];
  items: Item[];
  /** What a search looks in. */
  namesOf: (item: Item) => string[];
  cellsOf: (item: Item) => Child[];
  /** Follows the count, as in "nonzero, largest first". */
  caption: string;
}

/** The first rows of a list that may be very long, with a search by name and a way to more. */
export class NameTable {
  private readonly search = h("input", { type: "search" });
  private readonly rows = h("div", "names");
  private readonly tally = h("span", "soft");
  private readonly more: HTMLElement;
  readonly element: HTMLElement;
  private most: number;
  private draw?: () => void;

  constructor(
    private readonly name: string,
    noun: string,
    private readonly firstRows = 15,
  ) {
    this.most = firstRows;
    this.search.placeholder = this.search.ariaLabel = `Find a ${noun}`;
    this.search.oninput = () => {
      this.most = firstRows;
      this.draw?.();
    };
    // In a form, Enter would submit it.
    this.search.onkeydown = ({ key }) => key !== "Enter";
    this.more = button("Show more", () => {
      this.most += MORE_ROWS;
      this.draw?.();
    });
    const footer = h("div", "card-footer", this.tally, h("div", "tools", this.search, this.more));
    this.element = h("div", "parts", this.rows, footer);
  }

  show<Item>({ columns, items, namesOf, cellsOf, caption }: Listing<Item>): void {
    this.draw = () => {
      const wanted = this.search.value.trim().toLowerCase();
      const isWanted = (name: string): boolean => name.toLowerCase().includes(wanted);
      const matches = wanted ? items.filter((item) => namesOf(item).some(isWanted)) : items;
      const rows = matches.slice(0, this.most).map((item) => row(columns, ...cellsOf(item)));
      fill(this.rows, table(this.name, columns, h("tbody", {}, ...rows)));
      patch(this.tally, `${count(rows.length)} of ${count(items.length)} ${caption}`);
      this.more.hidden = matches.length <= this.most;
      this.search.hidden = items.length <= this.firstRows && !wanted;
    };
    this.draw();
  }
}
