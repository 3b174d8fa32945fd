"""Whether a path is as low as a single solve at the same lambda."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

import scnpg
from tests.bench.base import Json
from tests.bench.minima.bench import PLAIN, SEARCH, WAYS, Bench, percent, share, slices
from tests.bench.minima.data import CORRELATIONS, Shape, draw
from tests.bench.problem import Loss
from tests.bench.report import Report, yes_no

PATHS = 120
GOAL = 0.95
MARGIN = 1e-3
INNER_LAMBDAS = 4
PENALTIES = ("mcp", "scad", "l0", "lp", "log-sum")
SHAPES = {"tall": Shape(300, 50, 10), "wide": Shape(80, 250, 8)}
LOSSES: tuple[Loss, ...] = ("squared", "logistic")
PLACES = {"last": "The last λ", "inner": "Inside the grid"}


def measure(bench: Bench, report: Report) -> list[Json]:
    trials, cut_short = [], dict.fromkeys(WAYS, 0)
    settings = product(PENALTIES, SHAPES, LOSSES, CORRELATIONS)
    for (penalty, shape, loss, correlation), random in bench.trials("paths", settings, PATHS):
        sample = draw(random, SHAPES[shape], correlation, random.choice([2, 6]), loss)
        data = bench.client.upload(sample.x, sample.y)
        inner = random.random(INNER_LAMBDAS)
        for way, flags in WAYS.items():
            model = {"penalty": penalty, "loss": loss, **flags}
            path = bench.run("path", data, **model)
            cut_short[way] += path.termination != "converged"
            setting = {"way": way, "penalty": penalty, "shape": shape, "loss": loss}
            for place, solution in _places(path, inner.tolist()):
                single = bench.run("solve", data, lambda_=solution.lambda_, **model)
                ratio = solution.objective / single.objective
                compared = single.termination == "converged"
                trials.append(setting | {"place": place, "ratio": ratio, "compared": compared})
        bench.client.delete(data)

    report.heading("Paths beside single solves")
    ours = [trial for trial in trials if trial["way"] == SEARCH]
    report.text(
        f"Each of {bench.scaled(PATHS)} default paths is compared with a single solve at its last "
        f"converged λ, and at {INNER_LAMBDAS} others drawn from those at which it has a feature. "
        f"The table gives the share in which the path is at most {MARGIN:.1%} higher. With the "
        f"search, {cut_short[SEARCH]} paths did not converge throughout, as when the classes "
        f"separate, and {cut_short[PLAIN]} without. Single solves that did not converge are left "
        f"out: with the search, {sum(not trial['compared'] for trial in ours)} of {len(ours)}."
    )
    _add_table(report, [trial for trial in trials if trial["compared"]])
    return trials


def _places(path: scnpg.Result, inner: Sequence[float]) -> Iterator[tuple[str, scnpg.Solution]]:
    *others, last = (each for each in path.solutions if each.termination == "converged")
    yield "last", last
    # Where the path has no feature, a single solve seldom has one, and agreement says little.
    if others := [each for each in others if each.support_size]:
        yield from (("inner", others[int(fraction * len(others))]) for fraction in inner)


def _ratios(trials: Sequence[Json], place: str, way: str) -> list[float]:
    return [each["ratio"] for each in trials if (each["place"], each["way"]) == (place, way)]


def _add_table(report: Report, trials: list[Json]) -> None:
    columns = list(product(PLACES, WAYS))
    rows: list[list[object]] = [
        [label, *(percent(r <= 1 + MARGIN for r in _ratios(some, *each)) for each in columns)]
        for label, some in slices(trials, "penalty", "shape", "loss")
    ]
    ratios = [np.array(_ratios(trials, *each)) for each in columns]
    rows += [
        ["Comparisons", *map(len, ratios)],
        ["The path is lower by more than that", *(percent(r < 1 - MARGIN) for r in ratios)],
        ["The path's largest excess", *(f"{r.max(initial=1) - 1:.1%}" for r in ratios)],
    ]
    report.table(["", *(PLACES[place] if way == SEARCH else way for place, way in columns)], rows)
    for place, title in PLACES.items():
        met = share(ratio <= 1 + MARGIN for ratio in _ratios(trials, place, SEARCH)) >= GOAL
        report.text(f"{title}, at least {GOAL:.0%}: {yes_no(met)}.")
