"""Two sets of problems of the same kinds: one to tune the solver on, and one to report on."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from tests.bench.datasets import Dataset
from tests.bench.defaults import data
from tests.bench.problem import Loss, Penalty, Problem

TUNING = data.Generator(seed=1, neighbours=0.8, common=0.0, signal=2.0)
REPORTING = data.Generator(seed=3, neighbours=0.7, common=0.15, signal=2.25)


@dataclass(frozen=True)
class Case:
    name: str
    make: Callable[[], data.Data]
    loss: Loss = "squared"
    penalty: Penalty = "l1"
    shape: float = 1.0

    @property
    def convex(self) -> bool:
        return self.penalty in ("l1", "elastic-net")

    @property
    def model(self) -> str:
        if self.penalty != "elastic-net":
            return f"{self.loss}, {self.penalty}"
        return f"{self.loss}, " + (f"elastic net {self.shape:g}" if self.shape else "ridge")

    def problem(self) -> Problem:
        """Its data is not standardized, and it has no lambdas: both are left to each solver."""
        x, y = self.make()
        x = x if sparse.issparse(x) else np.asfortranarray(x)
        return Problem(Dataset(self.name, x, y, ()), self.loss, self.penalty, self.shape)


def _generated(family: data.Generator) -> dict[int, Case]:
    def correlated(
        rows: int, columns: int, causes: int, loss: Loss = "squared"
    ) -> Callable[[], data.Data]:
        return partial(family.correlated, rows, columns, causes, loss)

    square, wide = correlated(2000, 1000, 50), correlated(500, 8000, 40)
    classes = correlated(5000, 500, 30, "logistic")
    return {
        3: Case("correlated", correlated(50_000, 200, 20)),
        4: Case("correlated", square),
        5: Case("correlated", wide),
        6: Case("correlated", wide, "squared", "elastic-net", 0.1),
        9: Case("genotypes", partial(family.genotypes, 2000, 10_000, 100)),
        10: Case("correlated", correlated(5000, 400, 30, "poisson"), "poisson"),
        11: Case("correlated", classes, "logistic"),
        15: Case("correlated", wide, "squared", "mcp", 3.0),
        16: Case("correlated", square, "squared", "scad", 3.7),
        17: Case("correlated", classes, "logistic", "mcp", 3.0),
    }


_RIDGE: tuple[Loss, Penalty, float] = ("squared", "elastic-net", 0.0)
_LOGISTIC_NET: tuple[Loss, Penalty, float] = ("logistic", "elastic-net", 0.5)

SETS = {
    "tuning": _generated(TUNING)
    | {
        1: Case("correlated", partial(TUNING.correlated, 500, 12, 6)),
        2: Case("correlated", partial(TUNING.correlated, 600, 30, 10, "logistic"), "logistic"),
        7: Case("correlated", partial(TUNING.correlated, 80, 4000, 20), *_RIDGE),
        8: Case("correlated", partial(TUNING.correlated, 70, 6000, 5, "logistic"), *_LOGISTIC_NET),
        12: Case("w8a", partial(data.libsvm, "w8a", 30_000), "logistic"),
        13: Case("word counts", partial(TUNING.words, 5000, 20_000, 64), "logistic"),
        14: Case("MNIST", partial(data.digits, "t10k", 6000, (0, 1, 2, 3, 4)), "logistic"),
    },
    "reporting": _generated(REPORTING)
    | {
        1: Case("diabetes", data.diabetes),
        2: Case("breast cancer", data.breast_cancer, "logistic"),
        7: Case("riboflavin", partial(data.table, "riboflavin.csv", "squared"), *_RIDGE),
        8: Case("leukemia", partial(data.table, "leukemia.csv", "logistic"), *_LOGISTIC_NET),
        12: Case("a9a", partial(data.libsvm, "a9a"), "logistic"),
        13: Case("news20", partial(data.newsgroups, 5000, 20_000, seed=1), "logistic"),
        14: Case("MNIST", partial(data.digits, "train", 6000, (0, 3, 5, 6, 9)), "logistic"),
    },
}
