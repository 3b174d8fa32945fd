import type { Double, Result, Solution } from "../../api/messages";
import { count, firstFew, magnitude, plural, rounded } from "../../base/format";
import { extent } from "../../charts/scale";
import { shareFound } from "../../model/names";
import { card, type Fact, facts } from "../../widgets/layout";

function ifSet(value: Double | undefined, format: (value: number) => string): string | undefined {
  return value === undefined ? undefined : format(Number(value));
}

function curvature({ certificate }: Solution): Fact {
  const least = certificate?.min_eigenvalue;
  const estimated = certificate?.min_eigenvalue_estimated ? " (estimated)" : "";
  return [
    "Least curvature",
    ifSet(least, (value) => magnitude(value) + estimated),
    certificate?.strict_minimizer
      ? "It certifies a strict minimizer on the support"
      : "On the support",
  ];
}

function restarts({ restart_objectives: objectives }: Solution): Fact {
  const reached = extent(objectives.map(Number))?.map((value) => rounded(value));
  return ["Restarts", reached?.join(" to "), `What ${plural(objectives.length, "start")} reached`];
}

export function certificateCard(answer: Solution): HTMLElement {
  const gap = ifSet(answer.certificate?.duality_gap, magnitude);
  const fixedFrom = Number(answer.certificate?.support_fixed_from ?? 0);
  const moves = Number(answer.search_moves);
  return card(
    "Certificate",
    [],
    facts([
      ["KKT residual", magnitude(Number(answer.kkt)), "0 at a stationary point"],
      ["Duality gap", gap, "The objective is at most this far above its minimum"],
      curvature(answer),
      ["Iterations", count(Number(answer.iterations)), "Of the solve that found this model"],
      ["Support fixed", fixedFrom > 0 && `From iteration ${count(fixedFrom)}`],
      ["Local search", moves > 0 && plural(moves, "move"), "Each adds, drops or swaps a feature"],
      restarts(answer),
    ]),
  );
}

function recovery({ recovery: counts }: Solution): Fact[] {
  if (!counts) return [];
  return [
    ["True features", `${shareFound(counts)} found`, `${count(Number(counts.missed))} missed`],
    ["Extra features", count(Number(counts.extra)), "Their true coefficients are 0"],
  ];
}

export function fitCard(result: Result, answer: Solution): HTMLElement {
  const { classes, loss, outputs, lambda_ref: scale } = result;
  const lambda = Number(answer.lambda);
  const ratio = Number(scale) > 0 ? `A ratio of ${rounded(lambda / Number(scale), 3)}` : "";
  const limit = answer.max_support;
  const sides = classes?.positive.length ? [classes.positive, classes.negative] : undefined;
  return card(
    "Fit",
    [],
    facts([
      ["λ", (limit === undefined || lambda > 0) && rounded(lambda), ratio],
      ["Largest support", limit && count(Number(limit))],
      ["Intercept", outputs.length === 0 && !loss?.cox && rounded(Number(answer.intercept))],
      ["Theta", ifSet(answer.theta, rounded), "Estimated with the coefficients"],
      ["Classes", sides?.map((labels) => labels.join(", ")).join(" against ")],
      ["Classes", loss?.multinomial && firstFew(outputs)],
      [
        "Recovery error",
        ifSet(answer.recovery_error, magnitude),
        "Relative to the true coefficients",
      ],
      ...recovery(answer),
    ]),
  );
}
