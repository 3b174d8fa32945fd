"""What the search adds to the time of a default path."""

from collections.abc import Callable
from itertools import product
from statistics import geometric_mean

import scnpg
from tests.bench.base import Json, say
from tests.bench.defaults.data import Data, Generator
from tests.bench.minima.bench import PLAIN, SEARCH, WAYS, Bench, slices
from tests.bench.minima.paths import PENALTIES
from tests.bench.problem import Loss
from tests.bench.report import Report, milliseconds, number, yes_no

GOAL = 2
# A pair of paths that is over sooner than this is repeated, and the fastest of each counts.
REPEAT_SECONDS = 0.5
MOST_RUNS = 5


def _dense(rows: int, features: int, loss: Loss) -> tuple[Loss, Callable[[Generator], Data]]:
    return loss, lambda generator: generator.correlated(rows, features, 15, loss)


def _words(rows: int, features: int, loss: Loss) -> tuple[Loss, Callable[[Generator], Data]]:
    return loss, lambda generator: generator.words(rows, features, 30)


CASES = {
    "Tall, squared": _dense(5000, 200, "squared"),
    "Square, squared": _dense(300, 250, "squared"),
    "Wide, squared": _dense(150, 3000, "squared"),
    "Tall, logistic": _dense(2000, 100, "logistic"),
    "Wide, logistic": _dense(200, 1500, "logistic"),
    "Tall, Poisson": _dense(1000, 80, "poisson"),
    "Sparse, squared": _words(500, 4500, "squared"),
    "Sparse, logistic": _words(1000, 4500, "logistic"),
}


def measure(bench: Bench, report: Report) -> list[Json]:
    trials: list[Json] = []
    settings = list(product(CASES, PENALTIES))
    for (case, penalty), random in bench.trials("time", settings, len(settings)):
        loss, make = CASES[case]
        neighbours, common = random.choice([0.3, 0.6, 0.9]), random.choice([0, 0.3])
        x, y = make(Generator(int(random.integers(2**32)), neighbours, common, signal=2))
        data = bench.client.upload(x, y)
        trial = {"data": f"{case}, {x.shape[0]:,} x {x.shape[1]:,}", "penalty": penalty}
        trials.append(trial | _times(bench, data, loss=loss, penalty=penalty, standardize=True))
        bench.client.delete(data)
        say(str(trials[-1]))

    report.heading("The time of a default path")
    report.text(
        "The times are the server's, in milliseconds, and all figures but the largest ratio are "
        "geometric means. Where a path ends early, as when the classes separate, both are timed "
        f"over the λ that both reach. That is so in {sum(t['cut'] for t in trials)} of "
        f"{len(trials)} cases."
    )
    report.table(
        ["", "Paths", "Number of λ", *WAYS, "Ratio", "Largest ratio"],
        (
            [
                *(label, len(some), round(geometric_mean(t["lambdas"] for t in some))),
                *(milliseconds(geometric_mean(t[way] for t in some)) for way in WAYS),
                *(number(summary([t["ratio"] for t in some])) for summary in (geometric_mean, max)),
            ]
            for label, some in slices(trials, "penalty", "data")
        ),
    )
    ratio = geometric_mean(trial["ratio"] for trial in trials)
    report.text(f"At most {GOAL}: {yes_no(ratio <= GOAL)}.")
    return trials


def _times(bench: Bench, data: scnpg.Dataset, **model: object) -> Json:
    def run_both() -> list[scnpg.Result]:
        return [bench.run("path", data, **model, **flags) for flags in WAYS.values()]

    runs = [run_both()]
    reached = min(len(path.solutions) - (path.termination != "converged") for path in runs[0])
    cut = any(len(path.solutions) > reached for path in runs[0])
    if cut:
        model["lambdas"] = runs[0][0].lambdas[:reached]
        runs = [run_both()]
    while len(runs) < MOST_RUNS and sum(p.solve_seconds for r in runs for p in r) < REPEAT_SECONDS:
        runs.append(run_both())
    seconds = {way: min(run[k].solve_seconds for run in runs) for k, way in enumerate(WAYS)}
    return {"lambdas": reached, "cut": cut, **seconds, "ratio": seconds[SEARCH] / seconds[PLAIN]}
