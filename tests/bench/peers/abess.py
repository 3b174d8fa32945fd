"""abess: best subsets of a given size, by splicing."""

import warnings
from collections.abc import Sequence

import abess
import numpy as np

from tests.bench.base import Array, Matrix


def version() -> str:
    return str(abess.__version__)


def supports(x: Array, y: Array, sizes: Sequence[int], intercept: bool) -> list[Matrix]:
    """It solves for each size twice: at once, and by way of the smaller sizes."""
    grids = [grid for size in sizes for grid in ([size], list(range(size + 1)))]
    settings = {"ic_type": "loss", "fit_intercept": intercept}
    with warnings.catch_warnings(action="ignore"):
        fits = [abess.LinearRegression(support_size=grid, **settings).fit(x, y) for grid in grids]
    return [np.flatnonzero(fit.coef_) for fit in fits]
