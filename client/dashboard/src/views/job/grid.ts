// The charts against lambda of a path or a cross-validation.

import type { CrossValidation, Result } from "../../api/messages";
import { h } from "../../base/dom";
import { count, rounded } from "../../base/format";
import { Chart, Viewport } from "../../charts/chart";
import { type Axis, CROWD_PEN, type Curve, type Figure, joined, pen } from "../../charts/figure";
import { zoomControls } from "../../charts/zoom-controls";
import { coefficientPaths } from "../../model/coefficients";
import { card } from "../../widgets/layout";

export const CHARTED_FEATURES = 60;
const NAMED_FEATURES = 6;

const LAMBDA: Axis = { label: "λ", kind: "log", format: (lambda) => rounded(lambda, 4) };

const MEASURES: Record<string, string> = {
  MEASURE_MSE: "mean squared error",
  MEASURE_ERROR_RATE: "error rate",
  MEASURE_AUC: "AUC",
};

type Content = Pick<Figure, "y" | "curves">;

function paths({ solutions }: Result, x: number[]): Content {
  const all = coefficientPaths(solutions, CHARTED_FEATURES);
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
  { measure, mean, standard_error, fold_count }: CrossValidation,
  x: number[],
): Content {
  const label = `Mean of ${fold_count} folds ± standard error`;
  return {
    y: {
      label: `Held-out ${MEASURES[measure] ?? "deviance"}`,
      kind: "linear",
      format: (v) => rounded(v, 4),
    },
    curves: [{ label, pen: pen(0), x, y: mean.map(Number), spread: standard_error.map(Number) }],
  };
}

function supports({ solutions }: Result, x: number[]): Content {
  const y = solutions.map((solution) => Number(solution.support_size));
  return {
    y: { label: "Features kept", kind: "whole", format: count },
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

export function gridCard(result: Result, signal: AbortSignal): HTMLElement {
  const validation = result.cross_validation;
  const x = result.solutions.map((solution) => Number(solution.lambda));
  const viewport = new Viewport();
  const shared = {
    x: LAMBDA,
    restingX: x[result.selected],
    rules: validation && choices(validation),
  };
  const contents = [paths(result, x), validation ? errors(validation, x) : supports(result, x)];
  const charts = contents.map((content) => {
    const chart = new Chart(viewport, signal);
    chart.show({ ...shared, ...content });
    return chart.element;
  });
  const failures = validation?.failures.map(({ fold, message }) =>
    h("p", "note warning", `Fold ${fold} lacks some scores: ${message}`),
  );
  return card(
    validation ? "Cross-validation" : "Path",
    [zoomControls(viewport, signal)],
    h("div", "charts pair", ...charts),
    ...(failures ?? []),
  );
}
