"""Times one task of one case, and has the checker judge every answer."""

import statistics
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from scipy import sparse

import scnpg
from tests.bench.checker import check
from tests.bench.datasets import Dataset, standardize
from tests.bench.peers.contender import Contender, timed
from tests.bench.peers.worker import PeerError, Worker
from tests.bench.problem import Fit, Problem

# A job that is over sooner than this is repeated, and its median counts.
REPEAT_SECONDS = 1.5
MOST_RUNS = 15


@dataclass(frozen=True)
class Entry:
    """A solver's time, and the quality of its fit to all rows."""

    seconds: float
    lambdas: int
    # The largest violation at any lambda, over lambda_max.
    kkt: float
    # At the last lambda.
    objective: float
    support: int


@dataclass(frozen=True)
class Race:
    number: int
    data: str
    model: str
    convex: bool
    task: str
    ours: Entry
    # For a peer without an answer, the reason.
    peers: dict[str, Entry | str]

    def ratio(self, peer: str) -> float | None:
        """The peer's time over ours."""
        entry = self.peers.get(peer)
        return entry.seconds / self.ours.seconds if isinstance(entry, Entry) else None


class Ours:
    """scnpg through its Python client, with the data uploaded."""

    def __init__(self, client: scnpg.Client, problem: Problem) -> None:
        self._client = client
        self._dataset = client.upload(problem.data.x, problem.data.y)
        self._options: dict[str, Any] = {"loss": problem.loss, "penalty": problem.penalty}
        if problem.penalty != "l1":
            self._options["l1_ratio" if problem.penalty == "elastic-net" else "gamma"] = (
                problem.shape
            )

    def run(self, task: str, **options: Any) -> tuple[float, scnpg.Result]:
        call = self._client.path if task == "path" else self._client.cross_validate
        with warnings.catch_warnings(action="ignore"):
            seconds, result = timed(
                call, self._dataset, standardize=True, **self._options, **options
            )
        self._client.delete(result.job)
        return seconds, result

    def fit(self, task: str, **options: Any) -> Fit:
        seconds, result = self.run(task, **options)
        intercepts = [solution.intercept for solution in result.solutions]
        fit = Fit.of(seconds, result.coefficient_path, intercepts, result.cv_mean)
        return replace(fit, lambdas=result.lambdas)


def repeated(run: Callable[[], Fit]) -> Fit:
    fits = [run()]
    while sum(fit.seconds for fit in fits) < REPEAT_SECONDS and len(fits) < MOST_RUNS:
        fits.append(run())
    return replace(fits[0], seconds=statistics.median(fit.seconds for fit in fits))


def run_peer(contender: Contender, problem: Problem, cap: float) -> Entry | str:
    """Without an answer, it says why."""
    try:
        with Worker(contender, problem) as worker:
            return judge(problem, repeated(lambda: worker.solve(contender.ladder[0], cap)))
    except TimeoutError:
        return f"over {cap:g} s"
    except (PeerError, ValueError) as error:
        return f"failed: {' '.join(str(error).split())[:60]}"


def judge(problem: Problem, fit: Fit) -> Entry:
    """Both are in the data's own units. The fit is judged on the standardized problem."""
    assert fit.lambdas is not None
    x, centres, scales = standardize(problem.data.x)
    solved = replace(
        problem, data=Dataset("", x, problem.data.y, ()), lambdas=tuple(fit.lambdas.tolist())
    )
    intercepts = fit.intercepts + fit.coefficients @ centres
    scaled = Fit(0, fit.coefficients @ sparse.diags(scales), intercepts)
    quality = check(solved, scaled, centred=True)
    return Entry(fit.seconds, len(fit.lambdas), quality.kkt, quality.objective, quality.support)
