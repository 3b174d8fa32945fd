"""Objectives and optimality conditions in NumPy, from their definitions and not from the solver."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betaln, expit, gammaln, huber


def coefficients(solution, features):
    """The dense vector of a solution as --json prints it."""
    z = np.zeros(features)
    for entry in solution["coefficients"]:
        z[entry["index"]] = entry["value"]
    return z


def predictor(solution, a):
    return a @ coefficients(solution, a.shape[1]) + solution["intercept"]


def loss_terms(name, u, y, delta=1.345, theta=None):
    """Each row's loss, and its derivative in the linear predictor `u`. `theta` is an estimate."""
    match name:
        case "squared":
            return (u - y) ** 2 / 2, u - y
        case "logistic":
            return np.logaddexp(0, -y * u), -y * expit(-y * u)
        case "poisson":
            return np.exp(u) - y * u, np.exp(u) - y
        case "gamma":
            return y * np.exp(-u) + u, 1 - y * np.exp(-u)
        case "tweedie":
            rising, falling = np.exp(u / 2), y * np.exp(-u / 2 * (y > 0))
            return 2 * (rising + falling), rising - falling
        case "negative-binomial":
            v = u - np.log(theta)
            # lgamma(theta) - lgamma(y + theta), which is 0 at y = 0.
            constant = np.where(y > 0, betaln(theta, y + (y == 0)) - gammaln(y + (y == 0)), 0)
            losses = theta * np.logaddexp(0, v) + y * np.logaddexp(0, -v) + constant
            return losses, theta * expit(v) - y * expit(-v)
        case "huber":
            return huber(delta, u - y), np.clip(u - y, -delta, delta)
    raise ValueError(name)


def penalty_terms(name, lam, t, shape):
    """The penalty at the magnitudes `t`, and its derivative from the right in each."""
    norm = np.linalg.norm(t)
    match name:
        case "l1":
            return lam * t.sum(), np.full_like(t, lam)
        case "l1-minus-l2":
            return lam * (t.sum() - shape * norm), lam * (1 - shape * t / (norm or 1))
        case "l1-over-l2":
            return lam * t.sum() / norm, lam * (1 / norm - t.sum() * t / norm**3)
        case "elastic-net":
            value = shape * t.sum() + (1 - shape) * norm**2 / 2
            return lam * value, lam * (shape + (1 - shape) * t)
        case "mcp":
            s = np.minimum(t, shape * lam)
            return np.sum(lam * s - s**2 / (2 * shape)), lam - s / shape
        case "scad":
            s = np.minimum(t, shape * lam)
            bend = np.maximum(s - lam, 0)
            return np.sum(lam * s - bend**2 / (2 * (shape - 1))), lam - bend / (shape - 1)
        case "lp":
            with np.errstate(divide="ignore"):
                return lam * np.sum(t**shape), lam * shape * t ** (shape - 1)
        case "log-sum":
            return lam * np.log1p(t / shape).sum(), lam / (shape + t)
        case "l0":
            return lam * np.count_nonzero(t), np.where(t > 0, 0, np.inf)
    raise ValueError(name)


@dataclass
class Problem:
    a: np.ndarray
    y: np.ndarray
    loss: str = "squared"
    penalty: str = "l1"
    shape: float | None = None
    delta: float = 1.345
    # As they enter the sum, so by default 1 / rows.
    weights: np.ndarray | float | None = None
    offsets: np.ndarray | float = 0.0
    intercept: bool = True

    def judge(self, solution):
        """The objective and the KKT residual at a solution as --json prints it."""
        z = coefficients(solution, self.a.shape[1])
        return self.judge_point(solution["lambda"], z, solution["intercept"])

    def judge_point(self, lam, z, intercept):
        weights = 1 / len(self.y) if self.weights is None else self.weights
        u = self.a @ z + intercept + self.offsets
        losses, derivatives = loss_terms(self.loss, u, self.y, self.delta)
        penalty, slopes = penalty_terms(self.penalty, lam, np.abs(z), self.shape)

        gradient = self.a.T @ (weights * derivatives)
        distances = np.maximum(np.abs(gradient) - slopes, 0)
        support = z != 0
        distances[support] = gradient[support] + np.sign(z[support]) * slopes[support]
        along_intercept = np.sum(weights * derivatives) if self.intercept else 0
        return np.sum(weights * losses) + penalty, np.hypot(
            np.linalg.norm(distances), along_intercept
        )
