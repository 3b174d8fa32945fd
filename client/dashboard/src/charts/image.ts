// A chart as a picture: its plot, with the title, the caption and the legend that the page has as text.

import { h } from "../base/dom";
import { save } from "../base/save";
import { resolveColour } from "../base/theme";
import { FONT_FAMILY } from "./drawing";
import type { Figure } from "./figure";
import { entriesOf, type Entry } from "./legend";

// In pixels of the page.
const MARGIN = 14;
const LINE = 20;
const KEY_WIDTH = 24;

function drawKey(context: CanvasRenderingContext2D, { pen }: Entry, y: number): void {
  if (!pen) {
    context.fillText("◇", MARGIN, y);
    return;
  }
  context.strokeStyle = resolveColour(pen.colour);
  context.lineWidth = pen.width;
  context.setLineDash(pen.dash ?? []);
  context.stroke(new Path2D(`M${MARGIN} ${y}h${KEY_WIDTH - 8}`));
}

export async function saveImage(figure: Figure, plot: HTMLCanvasElement): Promise<void> {
  const unit = devicePixelRatio;
  const [width, height] = [plot.width / unit, plot.height / unit];
  const entries = entriesOf(figure, undefined);
  const canvas = h("canvas", {
    width: unit * (width + 2 * MARGIN),
    height: unit * (height + 2 * MARGIN + LINE * (2 + entries.length)),
  });
  const context = canvas.getContext("2d");
  if (!context) throw new Error("the browser cannot draw the picture");
  context.fillStyle = resolveColour("surface");
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.scale(unit, unit);
  context.drawImage(plot, MARGIN, MARGIN + LINE, width, height);

  context.fillStyle = resolveColour("text");
  context.textBaseline = "middle";
  context.font = `600 13px ${FONT_FAMILY}`;
  context.fillText(figure.y.label, MARGIN, MARGIN + LINE / 2, width);
  context.font = `12px ${FONT_FAMILY}`;
  const below = MARGIN + 1.5 * LINE + height;
  for (const [place, entry] of entries.entries()) {
    const y = below + LINE * (place + 1);
    drawKey(context, entry, y);
    context.fillText(`${entry.label}  ${entry.reading}`, MARGIN + KEY_WIDTH, y, width - KEY_WIDTH);
  }
  context.textAlign = "center";
  context.fillText(figure.x.label, MARGIN + width / 2, below);

  const picture = await new Promise<Blob | null>((resolve) => {
    canvas.toBlob(resolve);
  });
  if (!picture) throw new Error("the browser cannot draw the picture");
  save(
    `${
      figure.y.label
        .toLowerCase()
        .match(/[a-z]+/g)
        ?.join("-") ?? "chart"
    }.png`,
    picture,
  );
}
