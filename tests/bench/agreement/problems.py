"""The problems on which answers are compared."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from tests.bench import datasets
from tests.bench.base import Matrix
from tests.bench.datasets import Dataset
from tests.bench.problem import Loss, Penalty, Problem

GAMMAS: dict[Penalty, float] = {"mcp": 3.0, "scad": 3.7}


def convex() -> Iterator[Problem]:
    riboflavin, leukemia, sonar = datasets.riboflavin(), datasets.leukemia(), _sonar()
    yield Problem(riboflavin, "squared").at(0.05)
    yield Problem(riboflavin, "squared", "elastic-net", 0.5).at(0.05)
    yield Problem(_housing(), "squared", "elastic-net", 0.2).at(0.01)
    yield Problem(datasets.libsvm("a9a"), "logistic").at(0.01)
    yield Problem(leukemia, "logistic").at(0.05)
    yield Problem(sonar, "logistic", "elastic-net", 0.5).at(0.05)

    random = np.random.default_rng(0)
    for plain in _one_for_each_loss():
        rows, features = plain.data.x.shape
        weights = random.uniform(0.2, 3, rows)
        # The first feature is not penalized.
        factors = np.append(0, random.uniform(0.5, 3, features - 1))
        for given_weights, given_factors in product((None, weights), (None, factors)):
            yield replace(plain, weights=given_weights, factors=given_factors).at(0.05)


def cross_validated() -> Iterator[Problem]:
    for plain in _one_for_each_loss():
        yield plain.at(0.05, steps=30).with_folds(10)


def correlated() -> Iterator[Problem]:
    """Fifty generated problems, each with the default grid and ten folds."""
    losses: tuple[Loss, ...] = ("squared", "logistic", "poisson")
    for seed in range(50):
        random = np.random.default_rng(seed)
        loss = losses[seed % 3]
        rows, features = ((400, 30), (250, 60), (100, 200), (60, 500))[seed % 4]
        correlation = (0.5, 0.7, 0.8, 0.9, 0.95)[seed % 5]
        common = np.sqrt(correlation) * random.standard_normal((rows, 1))
        x = common + np.sqrt(1 - correlation) * random.standard_normal((rows, features))
        signal = x[:, :10] @ random.normal(0.3, 1, 10)
        signal /= signal.std()
        y = {
            "squared": signal + 0.5 * random.standard_normal(rows),
            "logistic": datasets.signs(2 * signal + random.logistic(size=rows) > 0),
            "poisson": random.poisson(np.exp(0.7 * signal + 1)),
        }[loss]
        problem = Problem(_scaled(f"{rows} x {features}, correlation {correlation}", x, y), loss)
        # glmnet's elastic net is ours only for the losses whose response it does not scale.
        if loss != "squared" and random.random() < 0.5:
            problem = replace(problem, penalty="elastic-net", shape=0.5)
        path = problem.at(1e-2 if features > rows else 1e-4, steps=100)
        lambdas = tuple(value / problem.shape for value in path.lambdas)
        yield replace(path, lambdas=lambdas).with_folds(10)


def nonconvex() -> Iterator[Problem]:
    real = [datasets.riboflavin(), datasets.leukemia(), _housing(), _sonar()]
    generated = [
        replace(
            datasets.correlated(200, 1000, 20, correlation, seed),
            name=f"generated, correlation {correlation}",
        )
        for seed, correlation in enumerate((0.0, 0.5, 0.7, 0.9))
    ]
    for data, penalty, ratio in product(real + generated, GAMMAS, (0.2, 0.05, 0.02)):
        yield Problem(data, "squared", penalty, GAMMAS[penalty]).at(ratio)


def _one_for_each_loss() -> list[Problem]:
    return [
        Problem(_housing(), "squared"),
        Problem(_sonar(), "logistic"),
        Problem(_biochemists(), "poisson"),
    ]


def _scaled(name: str, x: Matrix, y: Matrix) -> Dataset:
    """Standardized before the upload, so that no weight or fold changes what the columns are."""
    x = x.astype(float)
    return datasets.from_arrays(name, (x - x.mean(axis=0)) / x.std(axis=0), y.astype(float))


def _housing() -> Dataset:
    table = np.loadtxt(datasets.public("tables/housing.data"))
    return _scaled("housing", table[:, :-1], table[:, -1])


def _sonar() -> Dataset:
    table = np.loadtxt(datasets.public("tables/sonar.csv"), dtype=str, delimiter=",")
    return _scaled("sonar", table[:, :-1], datasets.signs(table[:, -1] == "M"))


def _biochemists() -> Dataset:
    path = datasets.public("tables/bioChemists.csv")
    table = np.loadtxt(path, dtype=str, delimiter=",", quotechar='"', skiprows=1)
    indicators = table[:, 1:3] == np.array(["Women", "Married"])
    return _scaled("bioChemists", np.hstack([indicators, table[:, 3:].astype(float)]), table[:, 0])
