// The charts against lambda of a path or a cross-validation.

import type { CrossValidation, FoldFailure, Result } from "../../api/messages";
import { h } from "../../base/dom";
import { count, plural, rounded, sentence, uncapitalized } from "../../base/format";
import { Chart, Viewport } from "../../charts/chart";
import { type Axis, CROWD_PEN, type Curve, type Figure, joined, pen } from "../../charts/figure";
import { extent } from "../../charts/scale";
import { zoomControls } from "../../charts/zoom-controls";
import { answerOf } from "../../model/answer";
import { coefficientPaths } from "../../model/coefficients";
import { choiceLabel } from "../../model/options";
import { card } from "../../widgets/layout";

export const CHARTED_FEATURES = 60;
const NAMED_FEATURES = 6;

const HIGHER_IS_BETTER = ["MEASURE_AUC", "MEASURE_C_INDEX"];

const LAMBDA: Axis = { label: "λ", kind: "log", format: (lambda) => rounded(lambda, 4) };

type Content = Pick<Figure, "y" | "curves">;

function paths(result: Result, x: number[]): Content {
  const all = coefficientPaths(result, CHARTED_FEATURES);
  const curves = all
    .slice(0, NAMED_FEATURES)
    .map(({ name, values }, place): Curve => ({ label: name, pen: pen(place), x, y: values }));
  const others = all.slice(NAMED_FEATURES).map(({ values }) => values);
  if (others.length > 0) {
    const lines = { x: joined(others.map(() => x)), y: joined(others) };
    curves.push({ label: `Next ${others.length}`, pen: CROWD_PEN, crowd: true, ...lines });
  }
  if (all.length === 0) curves.push({ label: "All", pen: CROWD_PEN, x, y: x.map(() => 0) });
  return {
    y: { label: "Coefficient paths", kind: "linear", format: (v) => rounded(v, 3) },
    curves,
  };
}

function errors(
  { measure, mean, standard_error, scored_folds, fold_count }: CrossValidation,
  x: number[],
): Content {
  const caveats = scored_folds.map((scored) =>
    scored < fold_count ? `${scored} of ${fold_count} folds` : "",
  );
  const label = `Mean${caveats.some(Boolean) ? "" : ` of ${fold_count} folds`} ± standard error`;
  const direction = HIGHER_IS_BETTER.includes(measure) ? " (higher is better)" : "";
  const spread = standard_error.map(Number);
  return {
    y: {
      label: `Held-out ${uncapitalized(choiceLabel("measure", measure))}${direction}`,
      kind: "linear",
      format: (v) => rounded(v, 4),
    },
    curves: [{ label, pen: pen(0), x, y: mean.map(Number), spread, caveats }],
  };
}

function supports({ solutions, outputs }: Result, x: number[]): Content {
  const y = solutions.map((solution) => Number(solution.support_size));
  return {
    y: {
      label: `${outputs.length > 0 ? "Coefficients" : "Features"} kept`,
      kind: "whole",
      format: count,
    },
    curves: [{ label: "Support", pen: pen(0), x, y }],
  };
}

function choices(validation: CrossValidation): Figure["rules"] {
  const lambdas = { "λ min": validation.lambda_min, "λ 1se": validation.lambda_1se };
  return Object.entries(lambdas).map(([name, lambda]) => {
    const value = Number(lambda);
    return { axis: "x", value, label: `${name} = ${rounded(value, 3)}` };
  });
}

function failureInWords(failure: FoldFailure, x: number[]): string {
  const { fold, lambda_index: index, lambda_count: lacking, message } = failure;
  const first = `λ = ${LAMBDA.format(x[index] ?? NaN)}`;
  let where = `from ${first} on`;
  if (lacking === 1) where = `at ${first}`;
  if (lacking > 1) where = `at ${count(lacking)} values of λ, first at ${first}`;
  return `Fold ${fold} has no score ${where}. ${sentence(message)}`;
}

/** How much of the curve rests on fewer than all folds. */
function coverageNote({
  scored_folds,
  fold_count,
  mean,
}: CrossValidation): HTMLElement | undefined {
  const partial = scored_folds.filter((scored) => scored < fold_count);
  const range = extent(partial);
  if (!range) return undefined;
  const where = `At ${count(partial.length)} of ${plural(scored_folds.length, "value")} of λ`;
  const folds = `${[...new Set(range)].join(" to ")} of ${fold_count} folds`;
  const ringed = scored_folds.some((n, i) => n < fold_count && Number.isFinite(Number(mean[i])));
  const rings = ringed && " Rings mark the means that lack a fold.";
  return h("p", "note warning", `${where}, ${folds} have a score.`, rings);
}

/** It starts closed, since a warning or the outcome has already given the first cause. */
function failureList({ failures }: CrossValidation, x: number[]): HTMLElement | undefined {
  if (failures.length === 0) return undefined;
  const items = failures.map((failure) => h("li", {}, failureInWords(failure, x)));
  const summary = h("summary", {}, "Why folds lack scores");
  return h("details", "failures", summary, h("ul", {}, ...items));
}

export function gridCard(result: Result, signal: AbortSignal): HTMLElement {
  const validation = result.cross_validation;
  const x = result.solutions.map((solution) => Number(solution.lambda));
  const viewport = new Viewport();
  const answer = answerOf(result);
  const shared = {
    x: LAMBDA,
    restingX: answer ? Number(answer.lambda) : NaN,
    rules: answer && validation && choices(validation),
  };
  const contents = [paths(result, x), validation ? errors(validation, x) : supports(result, x)];
  const charts = contents.map((content) => {
    const chart = new Chart(viewport, signal);
    chart.show({ ...shared, ...content });
    return chart.element;
  });
  return card(
    validation ? "Cross-validation" : "Path",
    [zoomControls(viewport, signal)],
    h("div", "charts pair", ...charts),
    validation && coverageNote(validation),
    validation && failureList(validation, x),
  );
}
