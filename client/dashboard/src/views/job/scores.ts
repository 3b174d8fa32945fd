// How well the solution that is shown fits and predicts.

import type { Double, Result, Score } from "../../api/messages";
import { h } from "../../base/dom";
import { NOTHING, rounded } from "../../base/format";
import { card, type Column, forScreenReaders, row, table } from "../../widgets/layout";
import { shaded } from "../../widgets/marks";
import type { Shown } from "./picking";

type Scored = [rows: string, score: Score];

const MEASURES: [name: string, key: Exclude<keyof Score, "confusion">][] = [
  ["R²", "r2"],
  ["RMSE", "rmse"],
  ["MSE", "mse"],
  ["AUC", "auc"],
  ["Accuracy", "accuracy"],
  ["Concordance", "c_index"],
];

function reading(key: string, value: Double | undefined): string {
  if (value === undefined) return NOTHING;
  return key === "accuracy" ? `${rounded(100 * Number(value), 4)}%` : rounded(Number(value), 4);
}

function scoreTable(scored: Scored[]): HTMLElement | undefined {
  const known = MEASURES.filter(([, key]) => scored.some(([, score]) => key in score));
  const shown = scored.filter(([, score]) => known.some(([, key]) => key in score));
  if (shown.length === 0) return undefined;
  const columns: Column[] = [
    [forScreenReaders("Score")],
    ...shown.map(([rows]): Column => [rows, "number"]),
  ];
  const rows = known.map(([name, key]) =>
    row(columns, name, ...shown.map(([, score]) => reading(key, score[key]))),
  );
  return table("Scores by rows", columns, h("tbody", {}, ...rows));
}

function confusionTable([rows, { confusion }]: Scored, result: Result): HTMLElement | undefined {
  const { outputs, classes } = result;
  const sides = [classes?.negative, classes?.positive].map((labels) => labels?.join(", ") ?? "");
  const names = outputs.length > 0 ? outputs : sides;
  if (confusion.length !== names.length ** 2) return undefined;
  const columns: Column[] = [
    ["True class", "feature"],
    ...names.map((name): Column => [name, "number"]),
  ];
  const lines = names.map((name, place) => {
    const weights = confusion.slice(place * names.length, (place + 1) * names.length).map(Number);
    const all = weights.reduce((sum, weight) => sum + weight);
    const cells = weights.map((weight, other) =>
      shaded(rounded(weight), (other === place ? weight : -weight) / all),
    );
    return row(columns, name, ...cells);
  });
  const title = `${rows} rows, by their predicted class`;
  const grid = table(title, columns, h("tbody", {}, ...lines));
  return h("div", "parts names", h("h3", {}, title), grid);
}

/** The server has the details of the held-out rows only for the answer. */
export function scoresCard(result: Result, { solution, isAnswer }: Shown): HTMLElement | undefined {
  const { held_out: heldOut, outer } = (isAnswer ? result.cross_validation : undefined) ?? {};
  const all = {
    "Held-out": heldOut?.score,
    "Outer-fold": outer?.score,
    Test: solution.test,
    Training: solution.training,
  };
  const scored = Object.entries(all).filter((entry): entry is Scored => entry[1] !== undefined);
  const scores = scoreTable(scored);
  return scores && card("Scores", [], scores, ...scored.map((one) => confusionTable(one, result)));
}
