"""scikit-learn: coordinate descent, and SAGA. Its copy of LIBLINEAR penalizes the intercept."""

import sklearn
from scipy import sparse
from sklearn.linear_model import LogisticRegression, enet_path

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
