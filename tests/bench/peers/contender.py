"""One way to run a peer, and what the peers' adapters have in common."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, ParamSpec, TypeVar

import numpy as np
from scipy import sparse

from tests.bench.problem import Fit, Problem

# Solves a prepared problem from scratch, to a tolerance in the solver's own terms.
Solver = Callable[[float], Fit]
Prepare = Callable[[Problem], Solver]

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")

# For iteration limits, so that only the tolerance or the time cap ends a run.
UNLIMITED = 10**8


@dataclass(frozen=True)
class Contender:
    name: str
    prepare: Prepare
    # Falling tolerances. Each should gain no more than about one digit of KKT.
    ladder: tuple[float, ...]
    # It compiles itself on first use.
    compiles: bool = False
    # It runs in Python's process. One that does not sees to its own warm-up.
    in_process: bool = True
    # It handles `Problem.folds`. The others are run once for each fold.
    cross_validates: bool = False

    def solver(self, problem: Problem) -> Solver:
        if problem.folds is None or self.cross_validates:
            return self.prepare(problem)
        whole = self.prepare(replace(problem, folds=None))
        parts = [self.prepare(problem.part(problem.folds != k)) for k in np.unique(problem.folds)]

        def solve(tolerance: float) -> Fit:
            fit = whole(tolerance)
            return replace(fit, seconds=fit.seconds + sum(p(tolerance).seconds for p in parts))

        return solve


def decades(first: int, last: int) -> tuple[float, ...]:
    """From 10^-first down to 10^-last."""
    return tuple(float(f"1e-{exponent}") for exponent in range(first, last + 1))


def timed(
    call: Callable[Parameters, Result], *args: Parameters.args, **kwargs: Parameters.kwargs
) -> tuple[float, Result]:
    start = time.perf_counter()
    result = call(*args, **kwargs)
    return time.perf_counter() - start, result


def direct_and_by_path(problem: Problem, contender: Contender) -> list[Contender]:
    """For a peer that is built for paths, and may reach one lambda sooner along a short one."""
    if len(problem.lambdas) > 1:
        return [contender]
    steps = 10

    def prepare(target: Problem) -> Solver:
        solve_path = contender.prepare(target.at(target.lambdas[0] / target.lambda_max, steps))

        def solve(tolerance: float) -> Fit:
            path = solve_path(tolerance)
            return Fit(path.seconds, path.coefficients[steps - 1 :], path.intercepts[steps - 1 :])

        return solve

    return [contender, replace(contender, name=f"{contender.name} by a path", prepare=prepare)]


def centred_lasso(path: Callable[..., Any], **settings: object) -> Prepare:
    """For functions like scikit-learn's `enet_path`, which leave the intercept to the caller."""

    def prepare(problem: Problem) -> Solver:
        x, y = problem.data.x, problem.data.y
        means = np.ravel(x.mean(axis=0))
        options = settings | {"alphas": np.array(problem.lambdas)}
        if sparse.issparse(x):
            options |= {"X_offset": means, "X_scale": np.ones_like(means)}
        else:
            x = np.asfortranarray(x - means)

        def solve(tolerance: float) -> Fit:
            seconds, (_, columns, _) = timed(path, x, y - y.mean(), tol=tolerance, **options)
            return Fit.of(seconds, columns.T, y.mean() - means @ columns)

        return solve

    return prepare
