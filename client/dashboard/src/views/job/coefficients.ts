import type { Result, Solution } from "../../api/messages";
import { h, patch } from "../../base/dom";
import { capitalized, count, rounded } from "../../base/format";
import { extent, type Range } from "../../charts/scale";
import { type Coefficient, coefficientsOf, largestFirst } from "../../model/coefficients";
import { button } from "../../widgets/buttons";
import { card, clipped, type Column, forScreenReaders, row, table } from "../../widgets/layout";

const FIRST_ROWS = 15;
const MORE_ROWS = 200;

const OUTPUT: Column = ["Output", "feature"];

/** A bar from 0 to `value`, on an axis that spans the cell. */
function bar(value: number, [low, high]: Range): HTMLElement {
  const percent = (length: number): string => `${(100 * length) / (high - low)}%`;
  const element = h("div", value < 0 ? "bar-mark negative" : "bar-mark");
  element.style.marginLeft = percent(Math.min(value, 0) - low);
  element.style.width = percent(Math.abs(value));
  return element;
}

/** What ranks a coefficient and gives its bar. */
function sizeOf({ effect, value }: Coefficient): number {
  return effect ?? value;
}

/** If the result has several outputs, a column names that of each coefficient. */
export function coefficientsCard(answer: Solution, { outputs, ratio }: Result): HTMLElement {
  const all = largestFirst(coefficientsOf(answer), sizeOf);
  if (all.length === 0) return card("Coefficients", [], h("p", "soft", "All are zero."));

  const span = extent([0, ...all.map(sizeOf)]) ?? [0, 1];
  const several = outputs.length > 0;
  const hasEffects = all[0]?.effect !== undefined;
  const figures: [heading: string, read: (coefficient: Coefficient) => number][] = [
    ["Coefficient", ({ value }) => value],
  ];
  if (hasEffects) figures.unshift(["Effect", sizeOf]);
  if (ratio) figures.push([`${capitalized(ratio)} ratio`, ({ value }) => Math.exp(value)]);
  const columns: Column[] = [
    ["Feature", "feature"],
    ...(several ? [OUTPUT] : []),
    [forScreenReaders("Bar"), "bars"],
    ...figures.map(([heading]): Column => [heading, "number"]),
    ["Index", "number soft from-small"],
  ];
  const namesOf = ({ name, output }: Coefficient): string[] =>
    several ? [name, outputs[output] ?? ""] : [name];
  const rowOf = (coefficient: Coefficient): HTMLElement => {
    const names = namesOf(coefficient).map((name) => clipped(name));
    const numbers = figures.map(([, read]) => rounded(read(coefficient)));
    const mark = bar(sizeOf(coefficient), span);
    return row(columns, ...names, mark, ...numbers, String(coefficient.index));
  };

  const body = h("tbody");
  const tally = h("span", "soft");
  const search = h("input", {
    type: "search",
    placeholder: several ? "Find a feature or output" : "Find a feature",
  });
  search.ariaLabel = search.placeholder;
  const more = button("Show more", () => {
    list(body.rows.length + MORE_ROWS);
  });
  const list = (most: number): void => {
    const wanted = search.value.trim().toLowerCase();
    const matches = all.filter((one) =>
      namesOf(one).some((name) => name.toLowerCase().includes(wanted)),
    );
    body.replaceChildren(...matches.slice(0, most).map(rowOf));
    const order = hasEffects ? "largest effect first" : "largest first";
    patch(tally, `${count(body.rows.length)} of ${count(all.length)} nonzero, ${order}`);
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

export function interceptsCard({ intercepts }: Solution, outputs: string[]): HTMLElement {
  const columns: Column[] = [OUTPUT, ["Intercept", "number"]];
  const rows = outputs.map((name, place) =>
    row(columns, clipped(name), rounded(Number(intercepts[place]))),
  );
  return card("Intercepts", [], h("div", "coefficients", table(columns, h("tbody", {}, ...rows))));
}
