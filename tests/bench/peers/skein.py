"""skein-glm: screened coordinate descent along a path, in Rust."""

from functools import partial
from importlib import metadata

import numpy as np
import skein_glm
from scipy import sparse

from tests.bench.peers.contender import (
    UNLIMITED,
    Contender,
    Solver,
    decades,
    direct_and_by_path,
    timed,
)
from tests.bench.problem import Fit, Problem


def version() -> str:
    return metadata.version("skein-glm")


def contenders(problem: Problem) -> list[Contender]:
    return direct_and_by_path(problem, Contender("PathRegressor", _prepare, decades(3, 15)))


def _prepare(problem: Problem) -> Solver:
    x = problem.data.x if sparse.issparse(problem.data.x) else problem.data.x.copy(order="C")
    y = problem.binary_y

    def solve(tolerance: float) -> Fit:
        estimator = {
            ("squared", "l1"): partial(skein_glm.ElasticNetPathRegressor, alpha=1.0),
            ("squared", "mcp"): partial(skein_glm.MCPPathRegressor, gamma=problem.shape),
            ("logistic", "l1"): partial(
                skein_glm.LogisticLassoPathRegressor, max_outer=1000, outer_tol=tolerance
            ),
        }[problem.loss, problem.penalty]
        model = estimator(lambdas=np.array(problem.lambdas), tol=tolerance, max_iter=UNLIMITED)
        seconds, _ = timed(model.fit, x, y)
        return Fit.of(seconds, model.coefs_, model.intercepts_)

    return solve
