"""The one judge of all solvers of these models. It sees only their coefficients and intercepts."""

from collections.abc import Iterator

import numpy as np
from scipy.special import expit, log_softmax

from tests.bench.base import Array
from tests.bench.checker import Quality
from tests.bench.models.model import Model
from tests.bench.problem import Fit


class Checker:
    """It takes tied events by Breslow's rule, which is the only one that glmnet has."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._y = model.targets
        self._shares = model.weights / model.weights.sum()
        self._means = self._shares @ model.x
        deviations = np.sqrt(self._shares @ (model.x - self._means) ** 2)
        self._scales = np.where(deviations > 0, deviations, 1)[:, None]
        self._risk_sets = _RiskSets(model) if model.loss == "cox" else None

        mean = self._shares @ self._y
        slopes = self._shares[:, None] * (mean - self._y)
        if self._risk_sets:
            slopes = self._loss(0 * self._y)[1]
        self._multiple = np.sqrt(max(model.group_size, 1))
        self.lambda_max = float(self._norms(self._gradient(slopes)).max() / self._multiple)

    def __call__(self, fit: Fit) -> Quality:
        """Its support is the number of features that any output uses."""
        violations, objectives, supports = zip(*self._each_lambda(fit), strict=True)
        return Quality(max(violations) / self.lambda_max, objectives[-1], supports[-1])

    def objectives(self, fit: Fit) -> Array:
        return np.array([objective for _, objective, _ in self._each_lambda(fit)])

    def predictors(self, fit: Fit) -> Iterator[tuple[Array, Array]]:
        """At each lambda: the coefficients and the predictors, with a column for each output."""
        for row, intercepts in zip(fit.coefficients, fit.intercepts, strict=True):
            x = row.toarray().reshape(len(intercepts), -1).T
            yield x, self._model.x @ x + intercepts

    def _each_lambda(self, fit: Fit) -> Iterator[tuple[float, float, int]]:
        assert fit.lambdas is not None
        for slope, (x, u) in zip(fit.lambdas * self._multiple, self.predictors(fit), strict=True):
            loss, slopes = self._loss(u)
            z, gradient = self._blocks(x * self._scales), self._blocks(self._gradient(slopes))
            sizes = np.linalg.norm(z, axis=1, keepdims=True)
            residuals = np.linalg.norm(gradient + slope * z / np.where(sizes, sizes, 1), axis=1)
            worst = np.max(residuals - slope * (sizes[:, 0] == 0)) / self._multiple
            worst = max(worst, np.abs(slopes.sum(axis=0)).max())
            yield float(worst), float(loss + slope * sizes.sum()), int(x.any(axis=1).sum())

    def _blocks(self, values: Array) -> Array:
        """A row for each group, or without groups for each coefficient."""
        return values.reshape(-1, self._model.group_size * values.shape[1] or 1)

    def _norms(self, values: Array) -> Array:
        return np.asarray(np.linalg.norm(self._blocks(values), axis=1))

    def _gradient(self, slopes: Array) -> Array:
        centred = self._model.x.T @ slopes - np.outer(self._means, slopes.sum(axis=0))
        return np.asarray(centred / self._scales)

    def _loss(self, u: Array) -> tuple[float, Array]:
        """The mean loss, and its derivative in each predictor."""
        y, shares = self._y, self._shares[:, None]
        if self._risk_sets:
            losses, means = self._risk_sets.terms(u[:, 0])
        elif self._model.loss == "multinomial":
            logs = log_softmax(u, axis=1)
            losses, means = -y * logs, np.exp(logs)
        elif self._model.loss == "logistic":
            losses, means = np.logaddexp(0, u) - y * u, expit(u)
        else:
            losses, means = (u - y) ** 2 / 2, u
        return float(np.sum(shares * losses)), shares * (means - y)


class _RiskSets:
    """Sums over the rows at risk, without late entry or strata."""

    def __init__(self, model: Model) -> None:
        self._places = np.unique(model.y, return_inverse=True)[1]
        self._weights = model.weights / model.weights.mean()
        self._events = model.options["event"]
        self._deaths = np.bincount(self._places, self._weights * self._events)

    def terms(self, u: Array) -> tuple[Array, Array]:
        """Each row's part of the negative log partial likelihood, and its expected events."""
        u = u - u.mean()
        totals = np.cumsum(np.bincount(self._places, self._weights * np.exp(u))[::-1])[::-1]
        losses = self._events * (np.log(totals[self._places]) - u)
        expected = np.exp(u) * np.cumsum(self._deaths / totals)[self._places]
        return losses[:, None], expected[:, None]
