"""What a suite leaves behind: a Markdown page, its figures, and the raw measurements."""

import io
import json
import math
import os
import platform
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from PIL import Image

from tests.bench.base import OUTPUT, replacing

# Okabe and Ito's colours, which stay distinct under colour blindness. Shapes tell them apart too.
COLOURS = ("#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#888888")
MARKERS = "os^DvPX*"
DASHES = ("-", "--", "-.", ":")
# Where a logarithmic axis shows a residual of 0.
KKT_FLOOR = 1e-18


class Report:
    def __init__(self, name: str, title: str) -> None:
        self._name = name
        self._blocks = [f"# {title}", f"Measured on {hardware()}."]

    def heading(self, text: str) -> None:
        self._blocks.append(f"## {text}")

    def text(self, text: str) -> None:
        self._blocks.append(text)

    def table(self, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        lines = ["| " + " | ".join(map(str, cells)) + " |" for cells in (header, *rows)]
        lines.insert(1, "|---" * len(header) + "|")
        self._blocks.append("\n".join(lines))

    def figure(self, name: str, caption: str, figure: Figure) -> None:
        """Gives the figure one legend for all its panels, and saves it as a small PNG."""
        entries: dict[str, Any] = {}
        for axes in figure.axes:
            handles, labels = axes.get_legend_handles_labels()
            entries |= dict(zip(labels, handles, strict=True))
        figure.legend(
            entries.values(), entries, loc="outside upper center", ncols=len(entries), frameon=False
        )
        full_colour = io.BytesIO()
        figure.savefig(full_colour, format="png")
        image = Image.open(full_colour).convert("RGB")
        file = f"{self._name}-{name}.png"
        with replacing(OUTPUT / file) as draft:
            image.quantize(128, Image.Quantize.FASTOCTREE).save(draft, "PNG", optimize=True)
        self._blocks.append(f"![{caption}]({file})")

    def finish(self, measurements: object) -> None:
        page = "\n\n".join(self._blocks)
        with replacing(OUTPUT / f"{self._name}.md") as draft:
            draft.write_text(page + "\n")
        raw = {"hardware": hardware(), "measurements": measurements}
        save_json(OUTPUT / f"{self._name}.json", raw)
        print(page)


def save_json(path: Path, value: object) -> None:
    """Writes a dataclass as an object of its fields."""
    with replacing(path) as draft:
        draft.write_text(json.dumps(value, default=vars) + "\n")


def hardware() -> str:
    cpu = Path("/proc/cpuinfo").read_text()
    model = re.search(r"model name\s*: (.*)", cpu)
    vectors = "AVX-512" if " avx512f" in cpu else "AVX2" if " avx2" in cpu else "no AVX2"
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return (
        f"{len(os.sched_getaffinity(0))} CPUs ({model[1] if model else platform.machine()}, "
        f"{vectors}) with {memory:.0f} GiB of memory"
    )


def panels(count: int, across: int = 2, inches: float = 4.5) -> tuple[Figure, list[Any]]:
    """A figure and its `count` axes, each about `inches` wide."""
    across = min(across, count)
    down = math.ceil(count / across)
    figure = Figure((max(inches * across, 8), 0.75 * inches * down + 0.5), layout="constrained")
    all_axes = [figure.add_subplot(down, across, place + 1) for place in range(count)]
    for axes in all_axes:
        axes.grid(color="#e6e6e6")
        axes.spines[["top", "right"]].set_visible(False)
    return figure, all_axes


def number(value: float) -> str:
    """Three significant digits, or all of the whole part."""
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    return f"{value:,.{max(2 - math.floor(math.log10(abs(value))), 0)}f}"


def milliseconds(seconds: float) -> str:
    return number(1000 * seconds)


def megabytes(size: float) -> str:
    return f"{size / 1e6:,.0f} MB"


def power(value: float) -> str:
    """As in 1e-6."""
    return f"1e{round(math.log10(value))}"


def yes_no(condition: bool) -> str:
    return "yes" if condition else "**no**"
