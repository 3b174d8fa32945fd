"""glmnet, in an R process that holds the problem and times each fit itself."""

import subprocess
import weakref
from pathlib import Path

import numpy as np
from scipy import sparse

from tests.bench.base import Array, BenchError, Matrix, run_program
from tests.bench.peers.contender import Contender, Solver, decades, direct_and_by_path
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
    session = _Session(FAMILIES[problem.loss])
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


class _Session:
    """glmnet.R, to and from which vectors of doubles travel with their length in front."""

    def __init__(self, family: str) -> None:
        script = Path(__file__).with_suffix(".R")
        process = subprocess.Popen(
            ["Rscript", script, family], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        assert process.stdin is not None
        assert process.stdout is not None
        self._input, self._output = process.stdin, process.stdout
        # The script ends when its input does.
        weakref.finalize(self, process.communicate)

    def send(self, *vectors: Matrix) -> None:
        for vector in vectors:
            self._input.write(np.float64(len(vector)).tobytes())
            self._input.write(np.ascontiguousarray(vector, dtype=np.float64).data)
        self._input.flush()

    def receive(self) -> Array:
        header = self._output.read(8)
        if not header:
            raise BenchError("R ended without an answer")
        return np.frombuffer(self._output.read(8 * int(np.frombuffer(header)[0])))
