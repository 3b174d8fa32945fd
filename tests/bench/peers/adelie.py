"""adelie: block coordinate descent along a path, in C++."""

import adelie
import numpy as np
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
    return str(adelie.__version__)


def contenders(problem: Problem) -> list[Contender]:
    if problem.penalty != "l1":
        return []
    # Its tolerances bound squared steps.
    return direct_and_by_path(problem, Contender("grpnet", _prepare, decades(7, 28)))


def _prepare(problem: Problem) -> Solver:
    x = problem.data.x
    matrix = adelie.matrix.sparse(x) if sparse.issparse(x) else adelie.matrix.dense(x)
    family = adelie.glm.binomial if problem.loss == "logistic" else adelie.glm.gaussian
    response = family(problem.binary_y)

    def solve(tolerance: float) -> Fit:
        seconds, state = timed(
            adelie.grpnet,
            matrix,
            response,
            lmda_path=np.array(problem.lambdas),
            tol=tolerance,
            irls_tol=tolerance,
            max_iters=UNLIMITED,
            early_exit=False,
            progress_bar=False,
        )
        return Fit.of(seconds, state.betas, state.intercepts)

    return solve
