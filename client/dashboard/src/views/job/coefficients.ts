import type { Solution } from "../../api/messages";
import { h, patch } from "../../base/dom";
import { count, rounded } from "../../base/format";
import { extent, type Range } from "../../charts/scale";
import { type Coefficient, coefficientsOf, largestFirst } from "../../model/coefficients";
import { button } from "../../widgets/buttons";
import { card, clipped, type Column, forScreenReaders, row, table } from "../../widgets/layout";

const FIRST_ROWS = 15;
const MORE_ROWS = 200;

/** A bar from 0 to `value`, on an axis that spans the cell. */
function bar(value: number, [low, high]: Range): HTMLElement {
  const percent = (length: number): string => `${(100 * length) / (high - low)}%`;
  const element = h("div", value < 0 ? "bar-mark negative" : "bar-mark");
  element.style.marginLeft = percent(Math.min(value, 0) - low);
  element.style.width = percent(Math.abs(value));
  return element;
}

export function coefficientsCard(answer: Solution): HTMLElement {
  const all = largestFirst(coefficientsOf(answer));
  if (all.length === 0) return card("Coefficients", [], h("p", "soft", "All are zero."));

  const span = extent([0, ...all.map(({ value }) => value)]) ?? [0, 1];
  const columns: Column[] = [
    ["Feature", "feature"],
    [forScreenReaders("Bar"), "bars"],
    ["Coefficient", "number"],
    ["Index", "number soft from-small"],
  ];
  const rowOf = ({ name, value, index }: Coefficient): HTMLElement =>
    row(columns, clipped(name), bar(value, span), rounded(value), String(index));

  const body = h("tbody");
  const tally = h("span", "soft");
  const search = h("input", { type: "search", placeholder: "Find a feature" });
  search.ariaLabel = search.placeholder;
  const more = button("Show more", () => {
    list(body.rows.length + MORE_ROWS);
  });
  const list = (most: number): void => {
    const wanted = search.value.trim().toLowerCase();
    const matches = all.filter(({ name }) => name.toLowerCase().includes(wanted));
    body.replaceChildren(...matches.slice(0, most).map(rowOf));
    patch(tally, `${count(body.rows.length)} of ${count(all.length)} nonzero, largest first`);
    more.hidden = matches.length <= most;
  };
  search.oninput = () => {
    list(FIRST_ROWS);
  };
  list(FIRST_ROWS);

  const rows = h("div", "coefficients", table(columns, body));
  const footer = h("div", "card-footer", tally, more);
  return card("Coefficients", [all.length > FIRST_ROWS && search], rows, footer);
}
