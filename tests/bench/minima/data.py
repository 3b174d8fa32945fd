"""Seeded problems with a known signal."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from tests.bench.base import Array
from tests.bench.datasets import signs, standardize
from tests.bench.defaults.data import Generator
from tests.bench.problem import Loss


@dataclass(frozen=True)
class Correlation:
    """That of neighbouring features, which falls off as a power, or that of every pair."""

    value: float
    equal: bool = False

    def __str__(self) -> str:
        return f"{'equal' if self.equal else 'neighbours'} {self.value:g}"

    def draw(self, random: np.random.Generator, rows: int, features: int) -> Array:
        neighbours, common = (0, self.value) if self.equal else (self.value, 0)
        return Generator(0, neighbours, common, 0).gaussian(random, rows, features)


@dataclass(frozen=True)
class Shape:
    rows: int
    features: int
    # How many true coefficients are not 0.
    causes: int

    def __str__(self) -> str:
        return f"{self.rows:,} x {self.features:,}"


CORRELATIONS = (Correlation(0.5), Correlation(0.9), Correlation(0.5, equal=True))


@dataclass(frozen=True)
class Sample:
    # Standardized.
    x: Array
    y: Array
    truth: Array


def draw(
    random: np.random.Generator,
    shape: Shape,
    correlation: Correlation,
    snr: float,
    loss: Loss = "squared",
) -> Sample:
    """`snr` is the variance of the signal. The noise of the squared loss has a variance of 1."""
    x = standardize(correlation.draw(random, shape.rows, shape.features))[0]
    truth = np.zeros(shape.features)
    causes = random.choice(shape.features, shape.causes, replace=False)
    truth[causes] = random.choice([-1, 1], shape.causes) * random.uniform(0.5, 1.5, shape.causes)
    truth *= np.sqrt(snr) / np.std(x @ truth)
    signal = x @ truth
    if loss == "logistic":
        return Sample(x, signs(random.random(shape.rows) < expit(signal)), truth)
    return Sample(x, signal + random.standard_normal(shape.rows), truth)
