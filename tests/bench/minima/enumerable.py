"""Small l0 problems, whose global minimum is found by trying every set of features."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from tests.bench.base import Array, BenchError, Json
from tests.bench.minima.bench import SAME, SEARCH, WAYS, Bench, percent, refit, share, slices
from tests.bench.minima.data import Correlation, Sample, Shape, draw
from tests.bench.report import Report, yes_no

PROBLEMS = 300
GOAL = 0.9
SHAPES = (Shape(30, 18, 5), Shape(60, 16, 5), Shape(120, 20, 8))
CORRELATIONS = (
    *(Correlation(value) for value in (0, 0.5, 0.85, 0.95)),
    *(Correlation(value, equal=True) for value in (0.5, 0.8, 0.95)),
)
SNRS = (1, 4, 20)
# A feature must lower the squared error by so many times the noise's variance. AIC asks for 2, and
# BIC for 3 to 5.
PRICES = (1, 8)
FORMS = {"lambda": "Under a λ", "size": "Under a largest support"}


def measure(bench: Bench, report: Report) -> list[Json]:
    trials = []
    settings = product(SHAPES, CORRELATIONS, SNRS)
    for (shape, correlation, snr), random in bench.trials("global", settings, PROBLEMS):
        sample = draw(random, shape, correlation, snr)
        lambda_ = float(np.exp(random.uniform(*np.log(PRICES)))) / (2 * shape.rows)
        size = int(random.integers(2, shape.causes + 4))
        setting = {"shape": str(shape), "correlation": str(correlation), "signal over noise": snr}
        trials.append(setting | _excesses(bench, sample, lambda_, size))

    report.heading("The global minimum")
    report.text(
        f"Each of {len(trials)} least-squares problems is solved under l0 with a λ, and again with "
        "a largest support. The tables give the share in which the objective is the least of all "
        "sets of features. scnpg has one solve, and is judged by its coefficients. A peer is "
        "judged by the best least-squares refit of all the sets that it proposes. Under a λ, those "
        "of abess are of every size. L0Learn runs with swaps along two paths, and takes no size."
    )
    for form, title in FORMS.items():
        _add_table(report, trials, form, title)
    return trials


def least_losses(x: Array, y: Array) -> Array:
    """For each size from 0, the least mean squared loss of any set of so many features.

    Each set of the features so far has the Gram matrix of the later features and of y, with that
    set regressed out. The next feature doubles them: it is left out, or it is eliminated.
    """
    columns = np.column_stack([x, y])
    grams, sizes = (columns.T @ columns)[:, :, None], np.zeros(1, dtype=np.int8)
    for _ in range(x.shape[1]):
        pivot, edge, rest = grams[0, 0], grams[0, 1:], grams[1:, 1:]
        grams = np.concatenate([rest, rest - edge[:, None] * (edge / pivot)], axis=2)
        sizes = np.concatenate([sizes, sizes + 1])
    losses = grams[0, 0] / (2 * len(y))
    return np.array([losses[sizes == k].min() for k in range(x.shape[1] + 1)])


def _excesses(bench: Bench, sample: Sample, lambda_: float, size: int) -> Json:
    """For each form and solver, the share by which its objective is above the least."""
    x, y = sample.x, sample.y - sample.y.mean()
    losses = least_losses(x, y)
    data = bench.client.upload(x, sample.y)
    features = x.shape[1]
    forms: dict[str, tuple[Json, float, Sequence[int]]] = {
        "lambda": ({"lambda_": lambda_}, lambda_, range(1, features + 1)),
        "size": ({"max_support": size}, 0, [size]),
    }
    excesses = {}
    for form, (options, price, sizes) in forms.items():
        objectives = {}
        for way, flags in WAYS.items():
            fit = bench.run("solve", data, penalty="l0", **options, **flags)
            count = np.count_nonzero(fit.coefficients)
            if count > max(sizes):
                raise BenchError(f"scnpg chose {count} features under a limit of {size}")
            residuals = sample.y - x @ fit.coefficients - fit.intercept
            objectives[way] = np.mean(residuals**2) / 2 + price * count
        for name, peer in bench.subset_peers.items():
            sets = {(), *map(tuple, peer.supports(x, sample.y, sizes, intercept=True))}
            objectives[name] = min(refit(x, y, list(s))[0] + price * len(s) for s in sets)
        least = (losses + price * np.arange(features + 1))[: max(sizes) + 1].min()
        if min(objectives.values()) < least * (1 - SAME):
            raise BenchError(f"the enumeration gave {least}, which is above one of {objectives}")
        excesses[form] = {name: value / least - 1 for name, value in objectives.items()}
    bench.client.delete(data)
    return excesses


def _add_table(report: Report, trials: list[Json], form: str, title: str) -> None:
    solvers = list(trials[0][form])
    rows: list[list[object]] = [
        [label, len(some), *(percent(t[form][name] <= SAME for t in some) for name in solvers)]
        for label, some in slices(trials, "correlation", "signal over noise", "shape")
    ]
    for label, summary in (("Mean excess", np.mean), ("Largest excess", np.max)):
        excesses = ([max(trial[form][name], 0) for trial in trials] for name in solvers)
        rows.append([label, "", *(f"{summary(each):.2%}" for each in excesses)])
    report.table([title, "Problems", *solvers], rows)
    found = share(trial[form][SEARCH] <= SAME for trial in trials)
    report.text(f"At least {GOAL:.0%}: {yes_no(found >= GOAL)}.")
