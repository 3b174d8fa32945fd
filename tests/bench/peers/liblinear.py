"""LIBLINEAR: newGLMNET for the logistic loss. It has no warm start for that solver."""

from importlib import metadata

import numpy as np
from liblinear import liblinearutil
from scipy import sparse

from tests.bench.peers.contender import Contender, Solver, decades, timed
from tests.bench.problem import Fit, Problem


def version() -> str:
    return metadata.version("liblinear-official")


def contenders(problem: Problem) -> list[Contender]:
    if (problem.loss, problem.penalty) != ("logistic", "l1"):
        return []
    return [Contender("newGLMNET", _prepare, decades(3, 14))]


def _prepare(problem: Problem) -> Solver:
    rows, features = problem.data.x.shape
    data = liblinearutil.problem(problem.data.y, sparse.csr_matrix(problem.data.x), bias=1)

    def solve(tolerance: float) -> Fit:
        seconds, points = 0.0, np.empty((len(problem.lambdas), features + 1))
        for point, weight in zip(points, problem.lambdas, strict=True):
            # -B adds the bias as a last feature, and -R frees it from the penalty.
            options = f"-s 6 -B 1 -R -q -e {tolerance!r} -c {1 / (rows * weight)!r}"
            elapsed, model = timed(liblinearutil.train, data, liblinearutil.parameter(options))
            seconds += elapsed
            point[:] = model.get_labels()[0] * np.ctypeslib.as_array(model.w, point.shape)
        return Fit.of(seconds, points[:, :-1], points[:, -1])

    return solve
