import { resolveColour } from "../base/theme";
import {
  dashes,
  drawBand,
  drawDiamond,
  drawDot,
  drawRing,
  drawRule,
  drawRuleLabels,
  FONT_FAMILY,
  linePath,
  type Place,
} from "./drawing";
import { type Curve, type Figure, restingPlace } from "./figure";
import type { Range, Scale, Tick } from "./scale";
import uPlot from "./uplot";

/** A figure, and how it lies on the plot. */
export interface Scene {
  figure: Figure;
  x: Scale;
  y: Scale;
}

/** What the mouse does, in places along x. */
export interface Gestures {
  point(place: number | undefined): void;
  select(places: Range): void;
  click(place: number): void;
}

// In pixels.
const AXES_ROOM = { x: 60, y: 50 };
const TICK_SPACING = { x: 56, y: 28 };
const LEAST_DRAG = 5;
const DIGIT_WIDTH = 7;

function labelWidth(ticks: Tick[]): number {
  return DIGIT_WIDTH * Math.max(3, ...ticks.map(({ label }) => label.length));
}

/** Draws scenes with uPlot, at the size of `host`. */
export class Plot {
  private readonly plot: uPlot;

  constructor(
    private readonly host: HTMLElement,
    private scene: Scene,
    gestures: Gestures,
  ) {
    const unit: uPlot.Scale = { time: false, auto: false, range: [0, 1] };
    const options: uPlot.Options = {
      ...this.size,
      // In this mode each series has its own x.
      mode: 2,
      padding: [20, 30, 0, 0],
      legend: { show: false },
      scales: { x: unit, y: unit },
      axes: [this.axis("x"), this.axis("y")],
      series: [{}, ...this.series()],
      cursor: {
        y: false,
        points: { show: false },
        dataIdx: () => null,
        drag: { x: true, y: false, setScale: false, dist: LEAST_DRAG },
      },
      hooks: {
        drawAxes: [this.drawBands],
        draw: [this.drawMarks],
        setCursor: [
          ({ cursor: { left = -1 } }) => {
            gestures.point(left < 0 ? undefined : this.plot.posToVal(left, "x"));
          },
        ],
        setSelect: [
          (plot) => {
            const { left, width } = plot.select;
            plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
            if (width < LEAST_DRAG) return;
            gestures.select([plot.posToVal(left, "x"), plot.posToVal(left + width, "x")]);
          },
        ],
      },
    };
    this.plot = new uPlot(options, this.data(), host);
    const { over } = this.plot;
    let pressedAt = 0;
    over.onpointerdown = ({ clientX }) => (pressedAt = clientX);
    over.onclick = ({ clientX }) => {
      const { left, width } = over.getBoundingClientRect();
      if (Math.abs(clientX - pressedAt) < LEAST_DRAG) gestures.click((clientX - left) / width);
    };
  }

  get canvas(): HTMLCanvasElement {
    return this.plot.ctx.canvas;
  }

  /** Whether `show` can take the figure. A plot's series are fixed. */
  suits({ curves }: Figure): boolean {
    const pens = (all: Curve[]): string => JSON.stringify(all.map((curve) => curve.pen));
    return pens(curves) === pens(this.scene.figure.curves);
  }

  show(scene: Scene): void {
    this.scene = scene;
    this.plot.setData(this.data());
    // This also lays the axes out anew.
    this.plot.setSize(this.size);
  }

  moveCursor(place: number | undefined): void {
    const left = place === undefined ? -10 : this.plot.valToPos(place, "x");
    this.plot.setCursor({ left, top: 0 }, false);
  }

  destroy(): void {
    this.plot.destroy();
  }

  private get size(): { width: number; height: number } {
    return { width: this.host.clientWidth, height: this.host.clientHeight };
  }

  /** uPlot draws later series on top. */
  private get layers(): Curve[] {
    return this.scene.figure.curves.toReversed();
  }

  private data(): uPlot.AlignedData {
    // uPlot's types do not describe the data of its second mode.
    return [null, ...this.layers.map(({ x, y }) => [x, y])] as unknown as uPlot.AlignedData;
  }

  private places({ x, y }: Pick<Curve, "x" | "y">): Place[] {
    return x.map((at, i) => [this.scene.x.place(at), this.scene.y.place(y[i] ?? NaN)]);
  }

  private series(): uPlot.Series[] {
    return this.layers.map(({ pen }, layer) => ({
      facets: [
        { scale: "x", auto: false },
        { scale: "y", auto: false },
      ],
      stroke: () => resolveColour(pen.colour),
      width: pen.width,
      dash: dashes(pen),
      cap: "round",
      paths: (plot) => {
        const curve = this.layers[layer];
        return curve ? { stroke: linePath(plot, this.places(curve)) } : null;
      },
    }));
  }

  /** Fewer, if their labels are long. */
  private xTicks(): Tick[] {
    const room = this.size.width - AXES_ROOM.x;
    const spacing = labelWidth(this.scene.x.ticks(room / TICK_SPACING.x)) + 2 * DIGIT_WIDTH;
    return this.scene.x.ticks(room / Math.max(spacing, TICK_SPACING.x));
  }

  private yTicks(): Tick[] {
    return this.scene.y.ticks((this.size.height - AXES_ROOM.y) / TICK_SPACING.y);
  }

  private axis(name: "x" | "y"): uPlot.Axis {
    const ticks = (): Tick[] => (name === "x" ? this.xTicks() : this.yTicks());
    return {
      scale: name,
      font: `11px ${FONT_FAMILY}`,
      stroke: () => resolveColour("text-soft"),
      grid: { stroke: () => resolveColour("grid"), width: 1 },
      ticks: { show: false },
      gap: 6,
      size: () => (name === "x" ? 24 : 12 + labelWidth(ticks())),
      splits: () => ticks().map(({ place }) => place),
      values: () => ticks().map(({ label }) => label),
    };
  }

  private readonly drawBands = (plot: uPlot): void => {
    for (const { x, y, spread, pen } of this.layers) {
      if (!spread) continue;
      const edge = (side: number): Place[] =>
        this.places({ x, y: y.map((value, i) => value + side * (spread[i] ?? NaN)) });
      drawBand(plot, [...edge(1), ...edge(-1).reverse()], pen);
    }
  };

  private readonly drawMarks = (plot: uPlot): void => {
    const labels: [string, number][] = [];
    for (const { axis, value, label } of this.scene.figure.rules ?? []) {
      const at = this.scene[axis].place(value);
      // A rule at an end of the axis may lie beyond it by a rounding error.
      if (!(Math.abs(at - 0.5) <= 0.5 + 1e-9)) continue;
      if (axis === "x") labels.push([label, at]);
      if (axis === "y") drawRule(plot, [0, at], [1, at]);
      else drawRule(plot, [at, 0], [at, 1]);
    }
    drawRuleLabels(plot, labels);
    for (const curve of this.layers.filter(({ crowd }) => !crowd)) {
      const { x, y, pen, caveats, moves } = curve;
      for (const [i, place] of this.places({ x, y }).entries()) {
        if (caveats?.[i]) drawRing(plot, place, pen);
        if (moves?.[i]) drawDiamond(plot, place, pen);
      }
      const i = restingPlace(curve);
      drawDot(plot, [this.scene.x.place(x[i] ?? NaN), this.scene.y.place(y[i] ?? NaN)], pen);
    }
  };
}
