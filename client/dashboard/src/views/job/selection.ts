// The tables of a tuning and of a stability selection.

import type { Candidate, Result, Stability } from "../../api/messages";
import { h } from "../../base/dom";
import { count, NOTHING, plural, rounded, sentence, uncapitalized } from "../../base/format";
import { type GridKind, SIZES } from "../../model/grid";
import { choiceLabel } from "../../model/options";
import { winnerOf } from "../../model/tuning";
import { candidateName, terminationName, withError } from "../../model/words";
import { card, clipped, type Column, row, table } from "../../widgets/layout";

/** The download has all. */
const MOST_FREQUENCIES = 200;
/** So many show how close the others came to the stable ones. */
const RUNNERS_UP = 15;

function scoreCells(candidate: Candidate, kind: GridKind): string[] {
  if (candidate.mean === "NaN") return [NOTHING, NOTHING, NOTHING];
  const lambda = kind === SIZES ? NOTHING : rounded(Number(candidate.lambda), 4);
  return [withError(candidate), lambda, count(Number(candidate.support_size))];
}

export function tuningCard(result: Result, kind: GridKind): HTMLElement | undefined {
  const validation = result.cross_validation;
  if (!validation?.candidates.length) return undefined;
  const columns: Column[] = [
    ["Candidate"],
    ["Settings"],
    [`Held-out ${uncapitalized(choiceLabel("measure", validation.measure))}`, "number"],
    ["Best λ", "number"],
    ["Support", "number"],
    ["State"],
  ];
  const rows = validation.candidates.map((candidate, place) => {
    const number = `${place + 1}${candidate === winnerOf(result) ? ", the winner" : ""}`;
    const title = sentence(candidate.message);
    const state = h("span", { title }, terminationName(candidate.termination));
    return row(columns, number, candidateName(candidate), ...scoreCells(candidate, kind), state);
  });
  return card("Tuning", [], table(columns, h("tbody", {}, ...rows)));
}

export function stabilityCard({ frequencies, assumptions }: Stability): HTMLElement {
  const columns: Column[] = [["Feature", "feature"], ["Frequency", "number"], ["Stable"]];
  const wanted = frequencies.filter(({ stable }) => stable).length + RUNNERS_UP;
  const rows = frequencies
    .slice(0, Math.min(wanted, MOST_FREQUENCIES))
    .map(({ name, frequency, stable }) =>
      row(columns, clipped(name), rounded(frequency, 3), stable ? "Yes" : "No"),
    );
  const tally = `${count(rows.length)} of ${plural(frequencies.length, "picked feature")}`;
  return card(
    "Stability",
    [],
    h("div", "coefficients", table(columns, h("tbody", {}, ...rows))),
    h("p", "soft", `${tally}, most frequent first. ${sentence(assumptions)}`),
  );
}
