// A model with several outputs, as a table of features by outputs.

import type { Result, Solution } from "../../api/messages";
import { type Child, h } from "../../base/dom";
import { count, rounded } from "../../base/format";
import type { Observable } from "../../base/observable";
import { type Coefficient, coefficientsOf, largestFirst, sizeOf } from "../../model/coefficients";
import { card, type Column } from "../../widgets/layout";
import { shaded } from "../../widgets/marks";
import { type Listing, NameTable } from "../../widgets/name-table";
import type { Shown } from "./picking";

/** The table of coefficients and the download have all. */
const MOST_OUTPUTS = 30;

interface Row {
  name: string;
  cells: Child[];
}

function listingOf(solution: Solution, outputs: string[]): Listing<Row> {
  const all = largestFirst(coefficientsOf(solution));
  const largest = Math.abs(all[0] ? sizeOf(all[0]) : 1);
  const byFeature = new Map<number, Coefficient[]>();
  for (const one of all) byFeature.set(one.index, [...(byFeature.get(one.index) ?? []), one]);
  const rowOf = (coefficients: Coefficient[]): Row => ({
    name: coefficients[0]?.name ?? "",
    get cells() {
      return outputs.map((_, output) => {
        const one = coefficients.find((each) => each.output === output);
        return one ? shaded(rounded(one.value, 4), sizeOf(one) / largest) : h("span", "soft", "0");
      });
    },
  });
  const intercepts = outputs.map((_, place) => rounded(Number(solution.intercepts[place]), 6));
  return {
    columns: [["Feature", "feature"], ...outputs.map((name): Column => [name, "number"])],
    items: [{ name: "Intercept", cells: intercepts }, ...[...byFeature.values()].map(rowOf)],
    namesOf: ({ name }) => [name],
    cellsOf: ({ name, cells }) => [name, ...cells],
    caption: "rows of coefficients, tinted by their effects",
  };
}

export function outputsCard(
  { outputs }: Result,
  shown: Observable<Shown>,
): HTMLElement | undefined {
  if (outputs.length === 0) return undefined;
  const names = new NameTable("Coefficients by output", "feature");
  shown.watch(({ solution }) => {
    names.show(listingOf(solution, outputs.slice(0, MOST_OUTPUTS)));
  });
  const cut = `These are the first ${MOST_OUTPUTS} of ${count(outputs.length)} outputs.`;
  return card("Outputs", [], names.element, outputs.length > MOST_OUTPUTS && h("p", "note", cut));
}
