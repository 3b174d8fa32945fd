// The cards of a tuning and of a stability selection.

import type { Candidate, Result, Stability } from "../../api/messages";
import { h } from "../../base/dom";
import { count, NOTHING, rounded, sentence } from "../../base/format";
import { extent } from "../../charts/scale";
import { type GridKind, SIZES } from "../../model/grid";
import { winnerOf } from "../../model/tuning";
import { candidateName, measureInFull, scoreInWords, terminationName } from "../../model/names";
import { card, facts, forScreenReaders, type Reading, stackedTable } from "../../widgets/layout";
import { bar, interval } from "../../widgets/marks";
import { NameTable } from "../../widgets/name-table";

/** This many unstable features are listed too, to show how close they came. */
const RUNNERS_UP = 10;
const MOST_FIRST_ROWS = 200;

function reachOf({ mean, standard_error: error }: Candidate): [number, number] {
  return [Number(mean) - Number(error), Number(mean) + Number(error)];
}

function stateOf({ termination, message }: Candidate): HTMLElement {
  return h("div", {}, terminationName(termination), h("div", "soft small", sentence(message)));
}

export function tuningCard(result: Result, kind: GridKind): HTMLElement | undefined {
  const { candidates = [], measure = "" } = result.cross_validation ?? {};
  if (candidates.length === 0) return undefined;
  const axis = extent(candidates.flatMap(reachOf)) ?? [0, 1];
  const isScored = ({ mean }: Candidate): boolean => mean !== "NaN";
  const nameOf = (one: Candidate): HTMLElement => {
    const mark = one === winnerOf(result) && h("span", "badge good", "Winner");
    return h("div", "title", `${candidates.indexOf(one) + 1}. ${candidateName(one)}`, mark);
  };
  const readings: Reading<Candidate>[] = [
    ["Candidate", "lead", nameOf],
    [measureInFull(measure), "number", scoreInWords],
    [
      forScreenReaders("Range"),
      "bars from-medium",
      (one) => isScored(one) && interval(reachOf(one), axis),
    ],
    ["Best λ", "number", (one) => kind !== SIZES && rounded(Number(one.lambda), 4)],
    ["Support", "number", (one) => (isScored(one) ? count(Number(one.support_size)) : NOTHING)],
    ["State", "wraps", stateOf],
  ];
  const note = "Each is scored at its best point. The rest of this page is about the winner.";
  const rows = stackedTable("Candidates", readings, candidates);
  return card("Tuning", [], rows, winnerOf(result) && h("p", "soft small", note));
}

export function stabilityTiles(stability: Stability): HTMLElement {
  const { frequencies, threshold, bound, picks, choices, halves, mean_picks: mean } = stability;
  const stable = frequencies.filter((feature) => feature.stable).length;
  return facts(
    [
      ["Stable features", count(stable), `at a frequency of ${rounded(threshold)} or more`],
      ["Expected false ones", `at most ${rounded(Number(bound), 3)}`],
      [
        "Picks of each half",
        `${count(Number(picks))} of ${count(Number(choices))}`,
        `${rounded(Number(mean), 3)} on average`,
      ],
      ["Halves", count(halves)],
    ],
    "tiles",
  );
}

export function stabilityCard({ frequencies, assumptions }: Stability): HTMLElement {
  const wanted = frequencies.filter(({ stable }) => stable).length + RUNNERS_UP;
  const names = new NameTable("Frequencies", "feature", Math.min(wanted, MOST_FIRST_ROWS));
  names.show({
    columns: [
      ["Feature", "feature"],
      [forScreenReaders("Bar"), "bars"],
      ["Frequency", "number"],
      ["Stable", "number"],
    ],
    items: frequencies,
    namesOf: ({ name }) => [name],
    cellsOf: ({ name, frequency, stable }) => [
      name,
      bar(frequency, [0, 1], !stable),
      rounded(frequency, 3),
      stable ? "Yes" : "No",
    ],
    caption: "picked features, most frequent first",
  });
  return card("Stability", [], names.element, h("p", "soft small", sentence(assumptions)));
}
