"""The one judge of all solvers. It sees only their coefficients and intercepts."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from tests.bench.base import Array
from tests.bench.problem import Fit, Problem


@dataclass(frozen=True)
class Quality:
    # The largest violation of the optimality conditions at any lambda, over lambda_max.
    kkt: float
    # At the last lambda.
    objective: float
    support: int


def check(problem: Problem, fit: Fit, centred: bool = False) -> Quality:
    """Raises ValueError unless the fit has a finite answer for every lambda.

    If `centred`, the gradient is that of centred features, though the data need not be.
    """
    if len(fit.intercepts) != len(problem.lambdas):
        raise ValueError(f"it solved {len(fit.intercepts)} of {len(problem.lambdas)} lambdas")
    # Each array has a column for each lambda.
    z = fit.coefficients.toarray().T
    shares = problem.row_shares
    losses, derivatives = _loss(problem, problem.data.x @ z + fit.intercepts)
    penalties, slopes = _penalty(problem, np.abs(z))
    factors = 1.0 if problem.factors is None else problem.factors[:, None]
    slopes = factors * slopes

    gradient = problem.data.x.T @ (shares[:, None] * derivatives)
    if centred:
        gradient -= np.outer(problem.data.x.T @ shares, shares @ derivatives)
    violations = np.where(z == 0, np.abs(gradient) - slopes, np.abs(gradient + np.sign(z) * slopes))
    worst = np.maximum(violations.max(), np.abs(shares @ derivatives).max())
    objectives = shares @ losses + (factors * penalties).sum(axis=0)
    if not np.isfinite(worst + objectives[-1]):
        raise ValueError("its answer is not finite")
    support = int(np.count_nonzero(z[:, -1]))
    return Quality(float(worst) / problem.lambda_max, float(objectives[-1]), support)


def _loss(problem: Problem, predictors: Array) -> tuple[Array, Array]:
    """Each row's loss, and its derivative in the linear predictor."""
    y = problem.data.y[:, None]
    if problem.loss == "logistic":
        margins = y * predictors
        return np.logaddexp(0, -margins), -y * expit(-margins)
    if problem.loss == "poisson":
        means = np.exp(predictors)
        return means - y * predictors, means - y
    residuals = predictors - y
    return residuals**2 / 2, residuals


def _penalty(problem: Problem, sizes: Array) -> tuple[Array, Array]:
    """Each coefficient's penalty, and its derivative from the right in the coefficient's size."""
    weight, shape = np.array(problem.lambdas), problem.shape
    if problem.penalty in ("mcp", "scad"):
        # Both are l1 less a parabola that starts at `onset`, and are flat from gamma * lambda on.
        onset, radius = (0 * weight, shape) if problem.penalty == "mcp" else (weight, shape - 1)
        clipped = np.minimum(sizes, shape * weight)
        excess = np.maximum(clipped - onset, 0)
        return weight * clipped - excess**2 / (2 * radius), weight - excess / radius
    ridge = 1 - shape if problem.penalty == "elastic-net" else 0
    return weight * sizes * (1 - ridge + ridge * sizes / 2), weight * (1 - ridge + ridge * sizes)
