"""What the figures of the experiments have in common."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tests.bench.base import Array, Json, Matrix
from tests.bench.paper.jobs import METHODS
from tests.bench.report import COLOURS, DASHES


def line(index: int, label: str) -> Json:
    return {"label": label, "color": COLOURS[index], "linestyle": DASHES[index]}


def method_line(method: str) -> Json:
    """Each method looks the same in every figure."""
    return line(list(reversed(METHODS)).index(method), METHODS[method])


def draw_band(axes: Any, x: Matrix, samples: Sequence[Array], style: Json) -> None:
    """The mean of the samples at each x, in a band of one standard deviation."""
    means = np.array([sample.mean() for sample in samples])
    deviations = np.array([sample.std() for sample in samples])
    axes.plot(x, means, **style)
    lower = np.maximum(means - deviations, 0)
    axes.fill_between(x, lower, means + deviations, color=style["color"], alpha=0.2, linewidth=0)


def draw_distribution(axes: Any, values: Array, style: Json) -> None:
    """The share of the values that are at most x, on a logarithmic axis."""
    ordered = np.sort(values)
    shares = np.arange(len(values) + 1) / len(values)
    axes.step(np.append(ordered[0], ordered), shares, where="post", **style)
    axes.set(xscale="log", ylim=(0, 1.02), ylabel="Share of instances")
