"""What every solver is asked, and the form of its answer."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from tests.bench.base import Array, Matrix
from tests.bench.datasets import Dataset

Loss = Literal["squared", "logistic", "poisson"]
Penalty = Literal["l1", "elastic-net", "mcp", "scad"]


@dataclass(frozen=True)
class Problem:
    """A weighted mean loss with a free intercept, plus a penalty, at each of `lambdas`."""

    data: Dataset
    loss: Loss
    penalty: Penalty = "l1"
    # The elastic net's share of l1, or the gamma of MCP and SCAD.
    shape: float = 1.0
    lambdas: tuple[float, ...] = ()
    weights: Array | None = None
    factors: Array | None = None
    # Each row's fold, from 0, if the path is to be cross-validated.
    folds: NDArray[np.int64] | None = None

    @property
    def row_shares(self) -> Array:
        weights = np.ones(len(self.data.y)) if self.weights is None else self.weights
        return weights / float(weights.sum())

    @property
    def lambda_max(self) -> float:
        """The largest entry of the gradient when only the intercept is fitted."""
        shares, y = self.row_shares, self.binary_y
        return float(np.abs(self.data.x.T @ (shares * (y - shares @ y))).max())

    @property
    def binary_y(self) -> Array:
        """The response, with classes as 1 and 0."""
        return (self.data.y + 1) / 2 if self.loss == "logistic" else self.data.y

    def at(self, ratio: float, steps: int = 1) -> Self:
        """At `ratio` times lambda_max, or on a geometric path from lambda_max down to there."""
        ratios = np.geomspace(1, ratio, steps) if steps > 1 else np.array([ratio])
        return replace(self, lambdas=tuple((self.lambda_max * ratios).tolist()))

    def with_folds(self, count: int) -> Self:
        """Deals out the rows in the order of their response, which spreads classes evenly."""
        ranks = np.argsort(np.argsort(self.data.y, kind="stable"))
        return replace(self, folds=ranks % count)

    def part(self, rows: Matrix, columns: Matrix = slice(None)) -> Self:
        """The unweighted problem on some of the data, for a peer. It has no file and no folds."""
        x = self.data.x[rows][:, columns]
        x = x if sparse.issparse(x) else np.asfortranarray(x)
        return replace(self, data=Dataset(self.data.name, x, self.data.y[rows], ()), folds=None)


@dataclass(frozen=True)
class Fit:
    seconds: float
    # A row and an intercept for each lambda, in the units of `Dataset.x`.
    coefficients: Matrix
    intercepts: Array
    # The mean held-out deviance at each lambda, from a solver that cross-validates by itself.
    curve: Array | None = None
    # From a solver that chooses its own.
    lambdas: Array | None = None

    @classmethod
    def of(
        cls, seconds: float, coefficients: Matrix, intercepts: Matrix, curve: Array | None = None
    ) -> Self:
        """Takes the coefficients and intercepts in whatever form a solver gives them."""
        rows = coefficients if sparse.issparse(coefficients) else np.asarray(coefficients)
        return cls(seconds, sparse.csr_matrix(rows), np.ravel(intercepts), curve)

    def in_own_units(self, centre: Array, scale: Array, lambdas: Matrix) -> Self:
        """For a fit to (x - centre) / scale at `lambdas`: the same fit to x."""
        coefficients = self.coefficients @ sparse.diags(1 / scale)
        intercepts = self.intercepts - coefficients @ centre
        return replace(
            self, coefficients=coefficients, intercepts=intercepts, lambdas=np.array(lambdas)
        )
