"""glmnet, in an R process that holds the problem and times each fit itself."""

from pathlib import Path

import numpy as np
from scipy import sparse

from tests.bench.base import run_program
from tests.bench.peers.contender import Contender, Solver, decades, direct_and_by_path
from tests.bench.peers.session import Session
from tests.bench.problem import Fit, Problem

FAMILIES = {"squared": "gaussian", "logistic": "binomial", "poisson": "poisson"}


def version() -> str:
    return run_program("Rscript", "-e", "cat(packageDescription('glmnet')$Version)")


def contenders(problem: Problem) -> list[Contender]:
    if problem.penalty not in ("l1", "elastic-net"):
        return []
    # Its threshold bounds squared steps.
    contender = Contender("glmnet", prepare, decades(7, 28), in_process=False, cross_validates=True)
    return direct_and_by_path(problem, contender)


def at_defaults(problem: Problem) -> list[Contender]:
    if problem.penalty not in ("l1", "elastic-net"):
        return []
    return [Contender("glmnet", prepare, (0,), in_process=False, cross_validates=True)]


def prepare(problem: Problem) -> Solver:
    x = problem.data.x
    rows, features = x.shape
    factors = np.ones(features) if problem.factors is None else problem.factors
    session = Session(Path(__file__).with_suffix(".R"), FAMILIES[problem.loss])
    session.send(x.shape)
    session.send(*((x.indptr, x.indices, x.data) if sparse.issparse(x) else ([], [], x.ravel("F"))))
    session.send(problem.binary_y, problem.row_shares * rows, factors)
    # glmnet divides the factors by their mean, which a larger lambda undoes.
    session.send(np.array(problem.lambdas) * factors.mean(), [problem.shape])
    session.send([] if problem.folds is None else problem.folds + 1)
    session.receive()

    def solve(tolerance: float) -> Fit:
        session.send([tolerance])
        seconds, intercepts, starts, indices, values, curve, lambdas = (
            session.receive() for _ in range(7)
        )
        coefficients = sparse.csr_matrix((values, indices, starts), (len(intercepts), features))
        return Fit(
            float(seconds[0]),
            coefficients,
            intercepts,
            curve if len(curve) else None,
            lambdas / factors.mean(),
        )

    return solve
