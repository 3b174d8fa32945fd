import { svg } from "../base/dom";
import { isMain, type Point } from "../model/points";
import { scaleFor } from "./scale";

const [WIDTH, HEIGHT] = [96, 28];

/** A small curve of the main fit's objective, or of its KKT residual on a log axis. */
export function sparkline(points: Point[], field: "objective" | "kkt"): SVGElement {
  const shown = points.filter((point) => isMain(point) && Number.isFinite(point[field]));
  const column = (name: typeof field | "iteration"): number[] => shown.map((point) => point[name]);
  const x = scaleFor("whole", column("iteration"), 0.04);
  const y = scaleFor(field === "kkt" ? "log" : "linear", column(field), 0.12);
  const corners = shown.map((point) => {
    const corner = [WIDTH * x.place(point.iteration), HEIGHT * (1 - y.place(point[field]))];
    return corner.map((at) => at.toFixed(1)).join();
  });
  const end = corners.at(-1);
  return svg(
    "svg",
    { class: "sparkline", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, "aria-hidden": "true" },
    svg("polyline", { points: corners.join(" ") }),
    svg("polyline", { class: "end", points: end ? `${end} ${end}` : "" }),
  );
}
