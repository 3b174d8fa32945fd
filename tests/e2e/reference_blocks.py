"""Objectives and optimality conditions of models with several outputs, risk sets or groups.

Coefficients and gradients have a row for each feature and a column for each output. Predictors have
a row for each row of the data.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from reference import loss_terms, penalty_terms
from reference_survival import Survival


def point(solution):
    """The coefficients and the intercepts of a solution of the Python client."""
    if solution.intercepts is None:
        return solution.coefficients[:, None], np.array([solution.intercept])
    return solution.coefficients.T, solution.intercepts


class Smooth:
    """The mean loss as a function of the predictors. `survival` holds the options of Cox's loss."""

    def __init__(self, loss, y, weights=None, **survival):
        self.loss = loss
        weights = np.ones(len(y)) if weights is None else weights
        self.shares = weights / weights.sum()
        if loss == "cox":
            self.rows = np.count_nonzero(weights)
            self.survival = Survival(y, weights=self.rows * self.shares, **survival)
            y = self.survival.event
        self.y = 1.0 * (y[:, None] == np.unique(y)) if loss == "multinomial" else y
        self.y = self.y.reshape(len(y), -1)

    def __call__(self, u, theta=None):
        """Its value and its gradient."""
        shares = self.shares[:, None]
        if self.loss == "cox":
            value, expected = self.survival.evaluate(u[:, 0])
            return value / self.rows, expected[:, None] / self.rows - shares * self.y
        if self.loss == "multinomial":
            logs = u - logsumexp(u, axis=1, keepdims=True)
            return -np.sum(shares * self.y * logs), shares * (np.exp(logs) - self.y)
        losses, slopes = loss_terms(self.loss, u, self.y, theta=theta)
        return np.sum(shares * losses), shares * slopes


@dataclass(frozen=True)
class BlockPenalty:
    name: str
    shape: float | None = None
    # A label for each feature. Without them, each coefficient is a block of its own.
    groups: np.ndarray | None = None
    factors: np.ndarray | float = 1.0
    ridge: float = 0.0
    # For each feature. They go only with blocks of one coefficient.
    lower: np.ndarray | float = -np.inf
    upper: np.ndarray | float = np.inf

    def blocks(self, z):
        """The number of each coefficient's block, from 0."""
        if self.groups is None:
            return np.arange(z.size).reshape(z.shape)
        return np.broadcast_to(np.unique(self.groups, return_inverse=True)[1][:, None], z.shape)

    def norms(self, z):
        """The Euclidean norm of each block."""
        return np.sqrt(np.bincount(self.blocks(z).ravel(), z.ravel() ** 2))

    def judge(self, lam, z, gradient):
        """The penalty, and for each block the distance of its gradient from stationarity."""
        blocks, t = self.blocks(z), self.norms(z)
        factors = np.broadcast_to(np.reshape(self.factors, (-1, 1)), z.shape)
        features = np.bincount(blocks.ravel()) / (1 if self.groups is None else z.shape[1])
        multiples = np.zeros(len(t))
        multiples[blocks] = factors * np.sqrt(features)[blocks]

        name, single = self.name, 0
        if name == "sparse-group":
            name, single, lam = "l1", self.shape * lam * factors, (1 - self.shape) * lam
        value = np.sum(single * np.abs(z)) + sum(
            multiple * penalty_terms(name, lam, t[multiples == multiple], self.shape)[0]
            for multiple in np.unique(multiples)
        )
        slopes = multiples * np.where(multiples > 0, penalty_terms(name, lam, t, self.shape)[1], 0)

        penalized = z * (factors > 0)
        value += self.ridge * np.sum(penalized**2) / 2
        gradient = gradient + self.ridge * penalized

        # The least subgradient of the smooth part and the single coefficients' terms together.
        least = gradient + np.where(
            z == 0, -np.clip(gradient, -single, single), single * np.sign(z)
        )
        pulls = np.divide(slopes, t, out=np.zeros_like(t), where=t > 0)
        distances = self.norms(self._within_bounds(z, least + pulls[blocks] * z))
        return value, np.where(t > 0, distances, np.maximum(distances - slopes, 0))

    def _within_bounds(self, z, gradient):
        """The gradient, but for the entries that push a coefficient against its bound."""
        bounds = np.where(gradient > 0, *(np.reshape(b, (-1, 1)) for b in (self.lower, self.upper)))
        return np.where(np.isclose(z, bounds, rtol=1e-14, atol=0), 0, gradient)
