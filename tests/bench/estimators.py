"""Times the estimators beside scikit-learn's, from the call of `fit` to its return."""

import argparse
import os
import statistics
import time
import warnings
from typing import Any

import numpy as np
from sklearn.datasets import load_diabetes, make_regression
from sklearn.linear_model import Lasso, LassoCV

import scnpg
from tests.bench.report import Report, milliseconds, number
from tests.bench.service import BIN

# Each pair is timed in turn for this long, so that a change in the machine's speed hits both.
SECONDS = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(arguments: argparse.Namespace) -> int:
    os.environ.pop("SCNPG_SERVER", None)
    os.environ["PATH"] = f"{BIN}{os.pathsep}{os.environ['PATH']}"
    small = load_diabetes(return_X_y=True)
    wide = make_regression(200, 2000, effective_rank=50, noise=0.1, random_state=0)
    lassos = scnpg.SparseRegressor(alpha=0.1), Lasso(alpha=0.1)
    choosers = scnpg.SparseRegressorCV(), LassoCV()
    measurements = [
        (name, *_medians(pair, *data, fresh=fresh))
        for name, pair, data, fresh in (
            ("One alpha, 442 by 10", lassos, small, False),
            ("One alpha, 442 by 10, with other data each time", lassos, small, True),
            ("Cross-validation, 442 by 10", choosers, small, False),
            ("Cross-validation, 200 by 2,000", choosers, wide, False),
        )
    ]

    report = Report("estimators", "The estimators beside scikit-learn's")
    report.text("The median time of a repeated `fit` in milliseconds, at the default settings.")
    report.table(
        ["Fit", "scnpg", "scikit-learn", "Ratio"],
        (
            [name, milliseconds(ours), milliseconds(theirs), number(ours / theirs)]
            for name, ours, theirs in measurements
        ),
    )
    report.finish(measurements)
    return 0


def _medians(estimators: tuple[Any, Any], x: Any, y: Any, *, fresh: bool) -> tuple[float, float]:
    times: tuple[list[float], list[float]] = [], []
    noise = np.random.default_rng(0)
    deadline = time.monotonic() + SECONDS
    with warnings.catch_warnings(action="ignore"):
        while time.monotonic() < deadline:
            response = y + noise.standard_normal(len(y)) if fresh else y
            for estimator, own in zip(estimators, times, strict=True):
                start = time.perf_counter()
                estimator.fit(x, response)
                own.append(time.perf_counter() - start)
    return statistics.median(times[0]), statistics.median(times[1])
