"""skglm: working sets with Anderson-accelerated coordinate descent, or with proximal Newton."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import skglm
from scipy import sparse
from skglm import datafits, penalties, solvers

from tests.bench.datasets import standardize
from tests.bench.peers.contender import UNLIMITED, Contender, Solver, decades, timed
from tests.bench.problem import Fit, Problem

DEFAULT_TOLERANCE = 1e-4


def version() -> str:
    return str(skglm.__version__)


def contenders(problem: Problem) -> list[Contender]:
    methods = [solvers.ProxNewton] * (problem.loss == "logistic") + [solvers.AndersonCD]
    # Its tolerance bounds the very violation that the checker measures.
    return [
        Contender(method.__name__, partial(_prepare, method), decades(4, 13), compiles=True)
        for method in methods
    ]


def at_defaults(problem: Problem) -> list[Contender]:
    """For the nonconvex penalties. It has no grid of its own, and follows scnpg's."""
    if problem.penalty not in ("mcp", "scad") or problem.folds is not None:
        return []
    return [Contender("skglm", _prepare_defaults, (DEFAULT_TOLERANCE,), compiles=True)]


def _prepare_defaults(problem: Problem) -> Solver:
    x, centre, scale = standardize(problem.data.x)
    standardized = replace(problem, data=replace(problem.data, x=x))
    standardized = standardized.at(1e-2 if x.shape[1] > x.shape[0] else 1e-4, 100)
    solve = _prepare(solvers.AndersonCD, standardized)
    return lambda tolerance: solve(tolerance / standardized.lambda_max).in_own_units(
        centre, scale, standardized.lambdas
    )


def _penalty(problem: Problem, weight: float) -> Any:
    if problem.penalty == "l1":
        return penalties.L1(weight)
    concave = {"mcp": penalties.MCPenalty, "scad": penalties.SCAD}[problem.penalty]
    return concave(weight, problem.shape)


def _prepare(method: Any, problem: Problem) -> Solver:
    x, y, lambda_max = problem.data.x, problem.data.y, problem.lambda_max
    datafit = {"squared": datafits.Quadratic, "logistic": datafits.Logistic}[problem.loss]()

    # Where centring removes the intercept, that is faster and more exact than fitting it.
    centred = problem.loss == "squared" and not sparse.issparse(x)
    if centred:
        x_means, y_mean = x.mean(axis=0), y.mean()
        x, y = np.asfortranarray(x - x_means), y - y_mean

    def follow_path(tolerance: float) -> Any:
        solver = method(tol=tolerance * lambda_max, max_iter=UNLIMITED, fit_intercept=not centred)
        # An intercept comes last. Each solve updates both arrays in place.
        point, predictor = np.zeros(x.shape[1] + solver.fit_intercept), np.zeros(len(y))
        return [
            solver.solve(x, y, datafit, _penalty(problem, weight), point, predictor)[0].copy()
            for weight in problem.lambdas
        ]

    def solve(tolerance: float) -> Fit:
        seconds, path = timed(follow_path, tolerance)
        points = np.array(path)
        if centred:
            return Fit.of(seconds, points, y_mean - points @ x_means)
        return Fit.of(seconds, points[:, :-1], points[:, -1])

    return solve
