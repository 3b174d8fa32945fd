"""The data of the race, raw as a user would bring it. Classes are +1 and -1."""

import gzip
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import expit
from sklearn import datasets as bundled

from tests.bench.base import Array, Matrix
from tests.bench.datasets import public, signs
from tests.bench.problem import Loss

Data = tuple[Matrix, Array]


@dataclass(frozen=True)
class Generator:
    """A family of made-up problems. The tuning set and the reporting set each have their own."""

    seed: int
    # The correlation of neighbouring columns, and the share of variance that all have in common.
    neighbours: float
    common: float
    # The standard deviation of the signal over that of the noise.
    signal: float

    def correlated(self, rows: int, columns: int, causes: int, loss: Loss = "squared") -> Data:
        random = np.random.default_rng([self.seed, rows, columns])
        x = self.gaussian(random, rows, columns)
        y = self._response(random, x, causes, loss)
        return in_units(random, x), y

    def genotypes(self, rows: int, columns: int, causes: int) -> Data:
        """Counts of the rarer allele on two chromosomes, each with linked neighbours."""
        random = np.random.default_rng([self.seed, rows, columns])
        thresholds = random.uniform(0, 1.6, columns)
        first, second = (self.gaussian(random, rows, columns) > thresholds for _ in range(2))
        x = first.astype(np.float64) + second
        return x, self._response(random, x, causes, "squared")

    def words(self, rows: int, columns: int, length: int) -> Data:
        """Documents of about `length` words, drawn by Zipf's law."""
        random = np.random.default_rng([self.seed, rows, columns])
        frequencies = 1 / np.arange(1, columns + 1)
        documents = np.repeat(np.arange(rows), random.poisson(length, rows))
        words = random.choice(columns, len(documents), p=frequencies / frequencies.sum())
        x = sparse.csc_matrix((np.ones(len(words)), (documents, words)), (rows, columns))
        return x, self._response(random, x[:, 20 : columns // 20], 200, "logistic")

    def gaussian(self, random: np.random.Generator, rows: int, columns: int) -> Array:
        x = random.standard_normal((columns, rows))
        for j in range(1, columns):
            x[j] = self.neighbours * x[j - 1] + np.sqrt(1 - self.neighbours**2) * x[j]
        shared = np.sqrt(self.common) * random.standard_normal(rows)
        return np.asarray(np.sqrt(1 - self.common) * x + shared).T

    def _response(self, random: np.random.Generator, x: Matrix, causes: int, loss: Loss) -> Array:
        chosen = random.choice(x.shape[1], causes, replace=False)
        signal = _unit(x[:, chosen] @ random.standard_normal(causes))
        if loss == "logistic":
            return signs(random.random(len(signal)) < expit(self.signal * signal))
        if loss == "poisson":
            return random.poisson(np.exp(0.5 + self.signal * signal / 3)).astype(np.float64)
        return _unit(self.signal * signal + random.standard_normal(len(signal)))


def in_units(random: np.random.Generator, x: Array) -> Array:
    """Gives each column a scale and a mean of its own."""
    columns = x.shape[1]
    return np.asarray(x * random.lognormal(0, 0.5, columns) + random.normal(0, 1, columns))


def _unit(values: Array) -> Array:
    """glmnet scales its response, so its ridge is the same as ours only at a variance of 1."""
    return np.asarray((values - values.mean()) / values.std())


def diabetes() -> Data:
    x, y = bundled.load_diabetes(return_X_y=True, scaled=False)
    return x, y


def breast_cancer() -> Data:
    x, y = bundled.load_breast_cancer(return_X_y=True)
    return x, signs(y == 1)


def table(name: str, loss: Loss) -> Data:
    cells = np.loadtxt(public(name), delimiter=",", skiprows=1)
    return cells[:, 1:], signs(cells[:, 0] == 1) if loss == "logistic" else _unit(cells[:, 0])


def libsvm(name: str, rows: int | None = None, seed: int = 0) -> Data:
    x, y = bundled.load_svmlight_file(str(public(name)))
    chosen = np.sort(np.random.default_rng(seed).permutation(len(y))[:rows])
    return sparse.csc_matrix(x[chosen]), y[chosen]


def newsgroups(rows: int, columns: int, seed: int) -> Data:
    """Counts of the commonest words, and the groups 1 to 10 against the rest."""
    x, groups = libsvm("news20.bz2", rows, seed)
    commonest = np.sort(np.argsort(-x.getnnz(axis=0), kind="stable")[:columns])
    return x[:, commonest], signs(groups <= 10)


def mnist(part: str) -> Data:
    """The pixels of the part "train" or "t10k" as bytes, and its digits."""

    def read(name: str, offset: int) -> Matrix:
        content = gzip.decompress(public(f"mnist/{part}-{name}-ubyte.gz").read_bytes())
        return np.frombuffer(content, np.uint8, offset=offset)

    return read("images-idx3", 16).reshape(-1, 784), read("labels-idx1", 8)


def digits(part: str, rows: int, positive: tuple[int, ...]) -> Data:
    pixels, labels = mnist(part)
    return pixels[:rows].astype(np.float64), signs(np.isin(labels[:rows], positive))
