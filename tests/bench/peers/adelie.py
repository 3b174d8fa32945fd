"""adelie: block coordinate descent along a path, in C++."""

from typing import Any

import adelie
import numpy as np
from scipy import sparse

from tests.bench.base import Array
from tests.bench.datasets import standardize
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


def at_defaults(problem: Problem) -> list[Contender]:
    if problem.penalty not in ("l1", "elastic-net"):
        return []
    return [Contender("adelie", _prepare_defaults, (0,), cross_validates=True)]


def _family(problem: Problem) -> Any:
    families = {"squared": "gaussian", "logistic": "binomial", "poisson": "poisson"}
    return getattr(adelie.glm, families[problem.loss])(problem.binary_y)


def _prepare_defaults(problem: Problem) -> Solver:
    settings = {"alpha": problem.shape, "progress_bar": False}

    def fit() -> tuple[Any, Array, Array]:
        x, centre, scale = standardize(problem.data.x)
        matrix = adelie.matrix.sparse(x) if sparse.issparse(x) else adelie.matrix.dense(x)
        if problem.folds is not None:
            adelie.cv_grpnet(matrix, _family(problem), n_folds=problem.folds.max() + 1, **settings)
        return adelie.grpnet(matrix, _family(problem), **settings), centre, scale

    def solve(_: float) -> Fit:
        seconds, (state, centre, scale) = timed(fit)
        return Fit.of(seconds, state.betas, state.intercepts).in_own_units(
            centre, scale, state.lmdas
        )

    return solve


def _prepare(problem: Problem) -> Solver:
    x = problem.data.x
    matrix = adelie.matrix.sparse(x) if sparse.issparse(x) else adelie.matrix.dense(x)
    response = _family(problem)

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
