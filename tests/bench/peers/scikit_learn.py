"""scikit-learn: coordinate descent, and SAGA. Its copy of LIBLINEAR penalizes the intercept."""

from dataclasses import replace

import numpy as np
import sklearn
from scipy import sparse
from sklearn.linear_model import ElasticNetCV, LogisticRegression, enet_path
from sklearn.model_selection import PredefinedSplit

from tests.bench.datasets import standardize
from tests.bench.peers.contender import UNLIMITED, Contender, Solver, centred_lasso, decades, timed
from tests.bench.problem import Fit, Problem


def version() -> str:
    return str(sklearn.__version__)


def contenders(problem: Problem) -> list[Contender]:
    if problem.penalty not in ("l1", "elastic-net"):
        return []
    if problem.loss == "logistic":
        return [Contender("saga", _prepare_saga, decades(2, 14))]
    prepare = centred_lasso(enet_path, l1_ratio=problem.shape, max_iter=UNLIMITED, copy_X=False)
    return [Contender("enet_path", prepare, decades(3, 16))]


def at_defaults(problem: Problem) -> list[Contender]:
    """It has a path and a grid of its own only for the squared loss with some l1."""
    if (
        problem.loss != "squared"
        or problem.penalty not in ("l1", "elastic-net")
        or not problem.shape
    ):
        return []
    return [Contender("scikit-learn", _prepare_defaults, (0,), cross_validates=True)]


def _prepare_defaults(problem: Problem) -> Solver:
    y = problem.data.y

    def fit() -> Fit:
        x, centre, scale = standardize(problem.data.x)
        if problem.folds is None:
            lambdas, columns, _ = enet_path(x, y - y.mean(), l1_ratio=problem.shape)
            path = Fit.of(0, columns.T, np.full(len(lambdas), y.mean()))
            return path.in_own_units(centre, scale, lambdas)
        model = ElasticNetCV(l1_ratio=problem.shape, cv=PredefinedSplit(problem.folds)).fit(x, y)
        return Fit.of(0, [model.coef_], model.intercept_).in_own_units(
            centre, scale, [model.alpha_]
        )

    def solve(_: float) -> Fit:
        seconds, answer = timed(fit)
        return replace(answer, seconds=seconds)

    return solve


def _prepare_saga(problem: Problem) -> Solver:
    x, y = problem.data.x, problem.data.y
    by_rows = x.tocsr() if sparse.issparse(x) else x.copy(order="C")

    def solve(tolerance: float) -> Fit:
        model = LogisticRegression(
            l1_ratio=problem.shape,
            solver="saga",
            tol=tolerance,
            max_iter=UNLIMITED,
            warm_start=True,
            random_state=0,
        )
        seconds, coefficients, intercepts = 0.0, [], []
        for weight in problem.lambdas:
            seconds += timed(model.set_params(C=1 / (len(y) * weight)).fit, by_rows, y)[0]
            coefficients.append(model.coef_[0].copy())
            intercepts.append(model.intercept_[0])
        return Fit.of(seconds, coefficients, intercepts)

    return solve
