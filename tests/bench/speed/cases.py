"""The problems of the race."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from tests.bench import datasets
from tests.bench.problem import Loss, Penalty, Problem

# The largest KKT violations, over lambda_max, that a solver is timed to.
ACCURACIES = (1e-6, 1e-10)
PATH_LENGTH = 100
MCP_GAMMA = 3.0

DATA: dict[str, Callable[[], datasets.Dataset]] = {
    "a9a": partial(datasets.libsvm, "a9a"),
    "w8a": partial(datasets.libsvm, "w8a"),
    "MNIST": datasets.mnist,
    "news20": datasets.news20,
    "leukemia": datasets.leukemia,
    "riboflavin": datasets.riboflavin,
    "correlated": datasets.correlated,
}


@dataclass(frozen=True)
class Case:
    data: str
    loss: Loss
    # Lambda over lambda_max. A path ends there.
    ratio: float
    penalty: Penalty = "l1"
    path: bool = False
    folds: int = 0
    # What else is measured of scnpg.
    two_threads: bool = False
    memory: bool = False

    @property
    def accuracies(self) -> tuple[float, ...]:
        return ACCURACIES[:1] if self.path else ACCURACIES

    @property
    def title(self) -> str:
        task = f"{self.folds}-fold CV to" if self.folds else "path to" if self.path else "at"
        return f"{self.data}, {self.loss}, {self.penalty} {task} {self.ratio:g}"

    def problem(self) -> Problem:
        shape = MCP_GAMMA if self.penalty == "mcp" else 1.0
        problem = Problem(DATA[self.data](), self.loss, self.penalty, shape)
        problem = problem.at(self.ratio, PATH_LENGTH if self.path else 1)
        return problem.with_folds(self.folds) if self.folds else problem


CASES = {
    1: Case("a9a", "logistic", 0.01),
    2: Case("w8a", "logistic", 0.01),
    3: Case("MNIST", "logistic", 0.05, two_threads=True, memory=True),
    4: Case("news20", "logistic", 0.02),
    5: Case("leukemia", "logistic", 0.01),
    6: Case("riboflavin", "squared", 0.01),
    7: Case("correlated", "squared", 0.01),
    8: Case("news20", "squared", 0.02),
    9: Case("news20", "logistic", 0.002),
    10: Case("correlated", "squared", 0.02, penalty="mcp"),
    11: Case("a9a", "logistic", 0.01, path=True),
    12: Case("riboflavin", "squared", 0.01, path=True),
    13: Case("correlated", "squared", 0.01, path=True),
    14: Case("leukemia", "logistic", 0.01, path=True, folds=10, two_threads=True),
}
