"""On pure noise, the chosen model's score flatters it and the outer loop's does not."""

from functools import partial

import numpy as np

from tests.bench.base import Json, say
from tests.bench.choosing.bench import Bench, mean_and_error, plus_minus
from tests.bench.report import Report, yes_no

ROWS, FEATURES = 100, 50
CHOICE = "--penalty elastic-net --tune l1-ratio=0.2,0.9,1 --folds 5 --outer-folds 5"
GRID = "--count 12 --min-ratio 0.3"
# Each with its loss, its measure, and the sign of a gain.
SETTINGS = {
    "Squared, by MSE": ("squared", "mse", -1),
    "Logistic, by deviance": ("logistic", "deviance", -1),
    "Logistic, by AUC": ("logistic", "auc", 1),
}


def measure(bench: Bench, report: Report) -> Json:
    trials: Json = {}
    for label, setting in SETTINGS.items():
        trials[label] = bench.simulate(label, partial(_trial, bench, *setting))
        say(f"{label}: an outer gain of {plus_minus((t['outer'] for t in trials[label]), 4)}")

    report.heading("Pure noise")
    report.text(
        f"Each row has {bench.problems} problems of {ROWS} x {FEATURES}, whose response is "
        f"independent of the features, and `scnpg cv {CHOICE} {GRID}`. A gain is how much better a "
        "score is than the empty model's, as a mean over the problems with its standard error. No "
        "model can truly gain, so the outer gain must not be two standard errors above 0."
    )
    report.table(
        ["Loss", "Gain by `held_out`", "Gain by `outer`", "No outer gain", "Not converged"],
        (_row(label, some) for label, some in trials.items()),
    )
    return trials


def _trial(bench: Bench, loss: str, score: str, sign: int, random: np.random.Generator) -> Json:
    x, y = random.standard_normal((ROWS, FEATURES)), random.standard_normal(ROWS)
    with bench.files(x, labels=np.sign(y) if loss == "logistic" else y) as data:
        result = bench.service.job("cv", *data, *CHOICE.split(), *GRID.split(), "--measure", score)
    gains = {k: sign * (result[k]["mean"] - result[k]["null_mean"]) for k in ("held_out", "outer")}
    return gains | {"termination": result["termination"]}


def _row(label: str, trials: list[Json]) -> list[object]:
    gain, error = mean_and_error(each["outer"] for each in trials)
    return [
        label,
        *(plus_minus((each[key] for each in trials), 4) for key in ("held_out", "outer")),
        yes_no(gain <= 2 * error),
        sum(each["termination"] != "converged" for each in trials),
    ]
