"""A lasso with several outputs, survival times or groups, on data that a solver must standardize.

A `Fit` of one is in the data's own units. A row of its coefficients holds each output's in turn,
and its intercepts have a column for each output.
"""

import warnings
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

import numpy as np
from scipy import sparse

import scnpg
from tests.bench.base import Array, Matrix
from tests.bench.peers.contender import timed
from tests.bench.problem import Fit


@dataclass(frozen=True)
class Model:
    name: str
    x: Array
    # Classes from 0, times, or a column for each response.
    y: Matrix
    loss: Literal["squared", "logistic", "multinomial", "cox"]
    # The number of neighbouring features in each group. 0 means that there are no groups.
    group_size: int = 0
    # More options of the Python client: weights, and Cox's event, entry, strata and ties.
    options: dict[str, Any] = field(default_factory=dict)

    @property
    def targets(self) -> Array:
        """A column for each output: the responses, the events, or 1 for a row's class."""
        if self.loss == "multinomial":
            return np.asarray(np.eye(int(self.y.max()) + 1)[self.y.astype(int)])
        values = self.options["event"] if self.loss == "cox" else self.y
        return np.asarray(values).reshape(len(self.y), -1)

    @property
    def weights(self) -> Array:
        return np.asarray(self.options.get("weights", np.ones(len(self.y))))

    @property
    def title(self) -> str:
        return f"{self.name}, {len(self.x):,} x {self.x.shape[1]:,}"

    @property
    def description(self) -> str:
        outputs = self.targets.shape[1]
        words = {
            "multinomial": [f"{outputs} classes"],
            "squared": [f"{outputs} responses" if outputs > 1 else "squared"],
            "logistic": ["logistic"],
            "cox": ["Cox"],
        }[self.loss]
        if self.group_size:
            words.append("grouped" if self.group_size == 1 else f"groups of {self.group_size}")
        words += [name for name in ("weights", "entry", "strata") if name in self.options]
        return ", ".join(words)

    def having(self, **options: Any) -> Self:
        return replace(self, options=self.options | options)

    def folds(self, count: int) -> Matrix:
        """Deals out the rows in an order that spreads classes and events evenly."""
        order = np.lexsort(self.targets.T)
        return np.argsort(order) % count


class Ours:
    """scnpg through its Python client, with the data uploaded."""

    def __init__(self, client: scnpg.Client, model: Model) -> None:
        self._client = client
        self._dataset = client.upload(model.x, model.y)
        self._options = {"loss": model.loss, "standardize": True, **model.options}
        if model.group_size:
            labels = np.arange(model.x.shape[1]) // model.group_size
            self._options["groups"] = "columns" if model.group_size == 1 else labels

    def run(self, task: str, **options: Any) -> tuple[float, scnpg.Result]:
        call = getattr(self._client, "cross_validate" if task == "cv" else task)
        with warnings.catch_warnings(action="ignore"):
            return timed(call, self._dataset, **self._options, **options)

    def fit(self, task: str, **options: Any) -> Fit:
        seconds, result = self.run(task, **options)
        self._client.delete(result.job)
        return to_fit(seconds, result)


def to_fit(seconds: float, result: scnpg.Result) -> Fit:
    solutions = result.solutions
    rows = sparse.vstack([sparse.csr_matrix(each.coefficients.ravel()) for each in solutions])
    intercepts = [each.intercepts if result.outputs else [each.intercept] for each in solutions]
    return Fit(seconds, rows, np.array(intercepts), result.cv_mean, result.lambdas)
