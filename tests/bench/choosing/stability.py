"""Whether stability selection keeps its bound, and how many true features it finds."""

from functools import partial
from itertools import product
from statistics import fmean

import numpy as np

from tests.bench.base import Json, say
from tests.bench.choosing.bench import Bench, plus_minus
from tests.bench.minima.data import Correlation, Shape, draw
from tests.bench.problem import Loss
from tests.bench.report import Report, number, yes_no

SHAPE = Shape(200, 200, 6)
DESIGNS = {
    "Independent": Correlation(0),
    "Neighbours 0.5": Correlation(0.5),
    "Neighbours 0.9": Correlation(0.9),
}
# The variance of the signal. Classes tell less than numbers do.
SIGNALS: dict[Loss, float] = {"squared": 2, "logistic": 6}


def measure(bench: Bench, report: Report) -> Json:
    trials: Json = {}
    for loss, design in product(SIGNALS, DESIGNS):
        label = f"{design}, {loss}"
        trials[label] = bench.simulate(label, partial(_trial, bench, loss, DESIGNS[design]))
        say(f"{label}: {plus_minus((each['false'] for each in trials[label]), 2)} false")

    report.heading("Stability selection")
    report.text(
        f"Each row has {bench.problems} problems of {SHAPE} with {SHAPE.causes} true features, and "
        "`scnpg stability` at its defaults. The signal's variance is "
        f"{SIGNALS['squared']} beside a noise of variance 1, and {SIGNALS['logistic']} as "
        "log-odds. Means come with their standard errors."
    )
    report.table(
        [
            *("Features and loss", "Picks", "Bound", "False and stable", "Within the bound"),
            *("Most in a problem", "True features found", "Not converged"),
        ],
        (_row(label, some) for label, some in trials.items()),
    )
    return trials


def _trial(bench: Bench, loss: Loss, design: Correlation, random: np.random.Generator) -> Json:
    sample = draw(random, SHAPE, design, SIGNALS[loss], loss)
    with bench.files(sample.x, labels=sample.y) as data:
        result = bench.service.job("stability", *data)
    stable = [entry["index"] for entry in result["frequencies"] if entry["stable"]]
    found = int(np.count_nonzero(sample.truth[stable]))
    told = {key: result[key] for key in ("termination", "mean_picks", "bound", "solve_seconds")}
    return told | {"found": found, "false": len(stable) - found}


def _row(label: str, trials: list[Json]) -> list[object]:
    false, bound = [each["false"] for each in trials], trials[0]["bound"]
    return [
        *(label, number(fmean(each["mean_picks"] for each in trials)), number(bound)),
        *(plus_minus(false, 2), yes_no(fmean(false) <= bound), max(false)),
        f"{fmean(each['found'] for each in trials) / SHAPE.causes:.0%}",
        sum(each["termination"] != "converged" for each in trials),
    ]
