"""celer: working sets with dual extrapolation. Its logistic regression has no intercept."""

import celer

from tests.bench.peers.contender import UNLIMITED, Contender, centred_lasso, decades
from tests.bench.problem import Problem


def version() -> str:
    return str(celer.__version__)


def contenders(problem: Problem) -> list[Contender]:
    if (problem.loss, problem.penalty) != ("squared", "l1"):
        return []
    # It allocates an array as long as `max_iter`, which counts working sets.
    prepare = centred_lasso(
        celer.celer_path, pb="lasso", prune=True, max_iter=1000, max_epochs=UNLIMITED
    )
    return [Contender("celer_path", prepare, decades(3, 16))]
