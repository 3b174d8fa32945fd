"""Whether lower objectives give better models: cross-validation with and without the search."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tests.bench.base import Json
from tests.bench.minima.bench import PLAIN, SEARCH, WAYS, Bench
from tests.bench.minima.data import CORRELATIONS, Sample, Shape, draw
from tests.bench.report import Report

TRIALS = 18
SHAPE = Shape(120, 200, 8)
TEST_ROWS = 5000
FOLDS = 5
SNRS = {"Low": 0.5, "Medium": 2, "High": 10}
LASSO = "Lasso"
MODELS: dict[str, Json] = {
    LASSO: {},
    "MCP": {"penalty": "mcp"},
    "l0": {"penalty": "l0"},
    "l0, sizes to 20": {"penalty": "l0", "max_support": 20},
    "l0, sizes to 20, ridge 0.1": {"penalty": "l0", "max_support": 20, "ridge": 0.1},
}


def measure(bench: Bench, report: Report) -> list[Json]:
    trials = []
    shape = replace(SHAPE, rows=SHAPE.rows + TEST_ROWS)
    for level, snr in SNRS.items():
        for correlation, random in bench.trials(f"prediction {level}", CORRELATIONS, TRIALS):
            scores = _scores(bench, draw(random, shape, correlation, snr))
            trials.append({"level": level, "correlation": str(correlation), **scores})

    report.heading("Held-out errors")
    report.text(
        f"{FOLDS} folds choose a model for {SHAPE} data with {SHAPE.causes} true features, in "
        f"{bench.scaled(TRIALS)} trials at each ratio of the signal's variance to the noise's. The "
        f"test error is the mean squared error on {TEST_ROWS:,} fresh rows, where the true model "
        "has 1. The estimate is the cross-validation's own score of its choice. Each cell has the "
        "mean with the search, and in brackets that without. The change is that of the test error "
        "through the search, with its standard error. Cross-validations that did not converge: "
        f"{sum(not s['converged'] for t in trials for m in MODELS for s in t[m].values())}."
    )
    header = ["Signal over noise", "Model", "Test error", "Change", "Estimate"]
    report.table(
        [*header, "True features", "False features"],
        (
            [f"{level}, {snr:g}", model, *_cells([t[model] for t in trials if t["level"] == level])]
            for level, snr in SNRS.items()
            for model in MODELS
        ),
    )
    return trials


def _scores(bench: Bench, sample: Sample) -> Json:
    x, y, true = sample.x[SHAPE.rows :], sample.y[SHAPE.rows :], sample.truth != 0
    data = bench.client.upload(sample.x[: SHAPE.rows], sample.y[: SHAPE.rows])
    scores: Json = {model: {} for model in MODELS}
    for model, options in MODELS.items():
        for way in [SEARCH] if model == LASSO else WAYS:
            settings = {"folds": FOLDS, "measure": "mse", "standardize": True}
            fit = bench.run("cv", data, **settings, **options, **WAYS[way])
            assert fit.cv_mean is not None
            scores[model][way] = {
                "error": np.mean((y - x @ fit.coefficients - fit.intercept) ** 2),
                "estimate": np.nanmin(fit.cv_mean),
                "true": np.count_nonzero(fit.coefficients[true]),
                "false": np.count_nonzero(fit.coefficients[~true]),
                "converged": fit.termination == "converged",
            }
    bench.client.delete(data)
    return scores


def _cells(trials: Sequence[Json]) -> Iterator[str]:
    def means(key: str, digits: int) -> str:
        first, *rest = (f"{np.mean([t[way][key] for t in trials]):.{digits}f}" for way in trials[0])
        return " ".join([first, *(f"({each})" for each in rest)])

    yield means("error", 3)
    changes = [t[SEARCH]["error"] - t[PLAIN]["error"] for t in trials if PLAIN in t]
    if len(changes) > 1:
        yield f"{np.mean(changes):+.3f} ± {np.std(changes, ddof=1) / np.sqrt(len(changes)):.3f}"
    else:
        yield ""
    yield from (means("estimate", 3), means("true", 1), means("false", 1))
