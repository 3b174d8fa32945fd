import { h } from "../../base/dom";
import type { PageContext } from "../../base/page-context";
import { Chart, Viewport } from "../../charts/chart";
import type { Axis } from "../../charts/figure";
import { gridOf, heldOutAxis, heldOutCurve, LAMBDA, SIZE } from "../../charts/grid-figures";
import { gridKind, SIZES } from "../../model/grid";
import { card } from "../../widgets/layout";
import type { ComparedJob } from "./compared-jobs";

const SUPPORT: Axis = { ...SIZE, label: "Support" };

/** The held-out curves of jobs whose scores can be compared, against λ and against the support. */
export class HeldOutCurves {
  readonly element: HTMLElement;
  private readonly charts: Record<"lambda" | "support", Chart>;

  constructor({ memory, signal }: PageContext) {
    const chart = (name: string): Chart => new Chart(new Viewport(memory, name), signal);
    this.charts = { lambda: chart("lambda"), support: chart("support") };
    const figures = Object.values(this.charts).map(({ element }) => element);
    const note = "A dot marks each job's answer. Each penalty has its own scale of λ.";
    const content = [h("div", "charts pair", ...figures), h("p", "soft small", note)];
    this.element = card("Held-out curves", [], ...content);
    this.element.hidden = true;
  }

  show(comparedJobs: ComparedJob[]): void {
    const drawn = comparedJobs.flatMap(({ job, result, label, pen }) => {
      const validation = result?.cross_validation;
      if (!validation) return [];
      const kind = gridKind(job);
      const curve = { ...heldOutCurve(validation, gridOf(result, kind)), label, pen };
      const supports = result.solutions.map((solution) => Number(solution.support_size));
      return { curve: { ...curve, resting: result.selected }, supports, kind, validation };
    });
    const [first] = drawn;
    this.element.hidden = !first;
    if (!first) return;
    const y = heldOutAxis(first.validation);
    const alongLambda = drawn.filter(({ kind }) => kind !== SIZES).map(({ curve }) => curve);
    this.charts.lambda.element.hidden = alongLambda.length === 0;
    if (alongLambda.length > 0) this.charts.lambda.show({ x: LAMBDA, y, curves: alongLambda });
    // The support can shrink as well as grow along a path, so a band would fold over itself.
    const curves = drawn.map(({ curve, supports }) => ({
      ...curve,
      x: supports,
      spread: undefined,
    }));
    this.charts.support.show({ x: SUPPORT, y: { ...y, label: `${y.label}, by support` }, curves });
  }
}
