import { h, patch } from "../base/dom";
import { Observable } from "../base/observable";
import { theme } from "../base/theme";
import type { PageState } from "../base/page-context";
import { button } from "../widgets/buttons";
import { type Figure, nearest, valuesWithin } from "./figure";
import { saveImage } from "./image";
import { description, legend, xCaption } from "./legend";
import { Plot, type Scene } from "./plot";
import { extent, type Range, scaleFor } from "./scale";

/** What charts with the same x have in common. */
export class Viewport {
  readonly cursor = new Observable<number | undefined>(undefined);
  readonly zoom: Observable<Range | undefined>;

  /** `memory` keeps the zoom under `name`. */
  constructor(memory: PageState, name: string) {
    this.zoom = memory.observable<Range | undefined>(`${name} zoom`, undefined);
  }
}

/** Values of x of which the user may pick one, by a click or by Enter. */
export interface Stops {
  values: number[];
  /** The place among `values` of the one that is picked. */
  picked: Observable<number>;
}

const KEY_STEP = 0.02;
const Y_MARGIN = 0.06;

/** A figure with its title and legend, which the mouse and the keyboard can read and zoom. */
export class Chart {
  private readonly title = h("span");
  private readonly save = button("Save image", () => this.saveImage(), "quiet");
  private readonly caption = h("figcaption", {}, this.title, this.save);
  private readonly area = h("div", { className: "plot", role: "img", tabIndex: 0 });
  private readonly xCaption = h("p", "x-caption");
  private readonly legend = h("ul", "legend");
  readonly element = h("figure", "chart", this.caption, this.area, this.xCaption, this.legend);

  private figure?: Figure;
  private scene?: Scene;
  private plot?: Plot;
  /** Whether the mouse is here, in which case it has already put the cursor in its place. */
  private hovered = false;

  constructor(
    private readonly viewport: Viewport,
    signal: AbortSignal,
    private readonly stops?: Stops,
  ) {
    this.area.classList.toggle("pickable", stops !== undefined);
    const observer = new ResizeObserver(this.draw);
    observer.observe(this.area);
    theme.watch(this.draw, signal);
    viewport.zoom.watch(this.draw, signal);
    viewport.cursor.watch(this.showCursor, signal);
    this.area.onkeydown = this.onKey;
    this.area.onmouseenter = () => (this.hovered = true);
    this.area.onmouseleave = () => (this.hovered = false);
    this.area.ondblclick = () => {
      viewport.zoom.set(undefined);
    };
    this.area.onblur = () => {
      viewport.cursor.set(undefined);
    };
    signal.addEventListener("abort", () => {
      observer.disconnect();
      this.plot?.destroy();
    });
  }

  show(figure: Figure): void {
    this.figure = figure;
    patch(this.title, figure.y.label);
    this.save.ariaLabel = `Save image of ${figure.y.label}`;
    this.draw();
  }

  private async saveImage(): Promise<void> {
    if (this.figure && this.plot) await saveImage(this.figure, this.plot.canvas);
  }

  private readonly draw = (): void => {
    const { figure } = this;
    if (!figure || this.area.clientWidth === 0) return;
    const xs = this.viewport.zoom.value ?? figure.curves.flatMap((curve) => curve.x);
    const range = extent(xs) ?? [0, 1];
    const ceiling = (this.viewport.zoom.value ? undefined : figure.y.ceiling) ?? Infinity;
    const ys = figure.curves
      .flatMap((curve) => valuesWithin(curve, range))
      .map((value) => Math.min(value, ceiling));
    for (const rule of figure.rules ?? []) if (rule.axis === "y") ys.push(rule.value);
    if (figure.y.kind === "whole") ys.push(0, 1);
    this.scene = {
      figure,
      x: scaleFor(figure.x.kind, xs),
      y: scaleFor(figure.y.kind, ys, Y_MARGIN),
    };
    if (this.plot?.suits(figure)) this.plot.show(this.scene);
    else this.replacePlot(this.scene);
    this.area.ariaLabel = description(figure, range);
    this.showCursor();
  };

  private replacePlot(scene: Scene): void {
    this.plot?.destroy();
    this.plot = new Plot(this.area, scene, {
      point: (place) => {
        if (this.hovered) this.pointAt(place);
      },
      select: (places) => {
        this.zoomTo(places);
      },
      click: (place) => {
        this.stops?.picked.set(this.stopNear(place));
      },
    });
  }

  private get cursorPlace(): number | undefined {
    const at = this.viewport.cursor.value;
    return at === undefined ? undefined : this.scene?.x.place(at);
  }

  private readonly showCursor = (): void => {
    if (!this.figure) return;
    const at = this.viewport.cursor.value;
    patch(this.xCaption, xCaption(this.figure, at));
    patch(this.legend, ...legend(this.figure, at));
    if (!this.hovered) this.plot?.moveCursor(this.cursorPlace);
  };

  private pointAt(place: number | undefined): void {
    this.viewport.cursor.set(place === undefined ? undefined : this.scene?.x.value(place));
  }

  /** The place among the stops of the one that is nearest to a place on the axis. */
  private stopNear(place: number): number {
    const places = this.stops?.values.map((value) => this.scene?.x.place(value) ?? NaN) ?? [];
    return nearest({ x: places }, place);
  }

  /** Moves the cursor to the next stop on one side, or else a little way. */
  private step(side: -1 | 1): void {
    const { stops, viewport } = this;
    if (!stops) {
      this.pointAt(Math.min(Math.max((this.cursorPlace ?? 0.5) + side * KEY_STEP, 0), 1));
      return;
    }
    const from = viewport.cursor.value ?? stops.values[stops.picked.value] ?? NaN;
    const beyond = stops.values.filter((value) => side * (value - from) > 0);
    viewport.cursor.set(beyond[nearest({ x: beyond }, from)] ?? from);
  }

  /** The places may lie beyond the axis, but the zoom stays within the data. */
  private zoomTo([from, to]: Range): void {
    if (!this.scene) return;
    const { figure, x } = this.scene;
    const [least, greatest] = extent(figure.curves.flatMap((curve) => curve.x)) ?? [0, 0];
    const range: Range = [Math.max(x.value(from), least), Math.min(x.value(to), greatest)];
    if (range[1] - range[0] <= (figure.x.kind === "whole" ? 2 : 0)) return;
    this.viewport.zoom.set(range[0] === least && range[1] === greatest ? undefined : range);
  }

  private readonly onKey = (event: KeyboardEvent): void => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const at = this.cursorPlace ?? 0.5;
    switch (event.key) {
      case "ArrowLeft":
        this.step(-1);
        break;
      case "ArrowRight":
        this.step(1);
        break;
      case "Enter":
        if (this.cursorPlace !== undefined) this.stops?.picked.set(this.stopNear(at));
        break;
      case "+":
      case "=":
        this.zoomTo([at / 2, (at + 1) / 2]);
        break;
      case "-":
        this.zoomTo([-at, 2 - at]);
        break;
      case "Escape":
        this.viewport.zoom.set(undefined);
        break;
      default:
        return;
    }
    event.preventDefault();
  };
}
