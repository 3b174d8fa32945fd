"""Compares answers with glmnet, survival, scikit-learn and skglm. Exits 1 if they disagree.

scnpg has its defaults and each peer its tightest tolerance, and one checker computes all
objectives. Cross-validations use the same folds. The 50 generated ones have correlations from 0.5
to 0.95, and cv.glmnet has a threshold of 1e-12, or of 1e-16 where its choice then differs.

The conventions for Cox models differ. With weights, cv.glmnet rescales them separately for all rows
and for a fold's training rows before it subtracts the two deviances. scnpg keeps one scale, so the
curves agree when the weights have a mean of 1 in each fold. glmnet's concordance ignores strata and
offsets. glmnet 4.1-6 does not converge on the intervals of the cgd data, so intervals and strata
are compared with survival alone.
"""

import argparse
from collections import Counter
from collections.abc import Callable
from functools import partial

import numpy as np

import scnpg
from tests.bench.agreement import models, problems
from tests.bench.base import Array, BenchError, Json, add_subsets, say
from tests.bench.checker import check
from tests.bench.peers import Peers
from tests.bench.peers.worker import PeerError, Worker
from tests.bench.problem import Fit, Problem
from tests.bench.report import Report, power, yes_no
from tests.bench.service import Service

# As tight as each peer can go and still end.
TOLERANCES = {"glmnet": 1e-22, "scikit-learn": 1e-14, "skglm": 1e-10}
# On strongly correlated features glmnet is slow, so the second is tried only if need be.
CORRELATED_THRESHOLDS = (1e-12, 1e-16)
PATIENCE_SECONDS = 300
OBJECTIVE_TOLERANCE = 1e-9
CURVE_TOLERANCE = 1e-6
NO_HIGHER_SHARE = 0.8
PARTS = ("objectives", "curves", "choices", "minima", "models", "survival")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_subsets(parser, parts=PARTS)


def run(arguments: argparse.Namespace) -> int:
    peers = Peers(TOLERANCES)
    if peers.left_out:
        raise BenchError(f"this suite needs {', '.join(TOLERANCES)}. {peers.describe()}")
    report = Report("agreement", "Agreement with other solvers")
    report.text(peers.describe())
    with Service.start() as service, scnpg.Client(service.address) as client:
        comparison = _Comparison(service, peers, report)
        parts: dict[str, Callable[[], bool]] = {
            "objectives": comparison.objectives,
            "curves": comparison.curves,
            "choices": comparison.choices,
            "minima": comparison.local_minima,
            "models": partial(models.beside_glmnet, client, report, comparison.lines),
            "survival": partial(models.beside_survival, client, report, comparison.lines),
        }
        passed = [compare() for name, compare in parts.items() if name in arguments.parts]
    report.finish(comparison.lines)
    return 0 if all(passed) else 1


class _Comparison:
    """Each part adds a section to the report, and returns whether it passed."""

    def __init__(self, service: Service, peers: Peers, report: Report) -> None:
        self._service = service
        self._peers = peers
        self._report = report
        self.lines: list[Json] = []

    def objectives(self) -> bool:
        rows, verdicts = [], []
        for problem in problems.convex():
            # For the squared loss glmnet scales the response, which changes the ridge term.
            ridge = (problem.loss, problem.penalty) == ("squared", "elastic-net")
            peer = "scikit-learn" if ridge else "glmnet"
            ours, theirs = self._objectives(problem, peer)
            verdicts.append(abs(ours - theirs) <= OBJECTIVE_TOLERANCE)
            figures = f"{ours:.12f}", f"{ours - theirs:.1e}", yes_no(verdicts[-1])
            rows.append([_title(problem), peer, *figures])
        self._report.heading("Convex fits")
        self._report.text(
            "scnpg runs with its defaults and the peer at its tightest. One checker computes both "
            f"objectives, which must agree to {power(OBJECTIVE_TOLERANCE)}."
        )
        self._report.table(["Problem", "Peer", "Our objective", "Less the peer's", "Agree"], rows)
        return all(verdicts)

    def curves(self) -> bool:
        rows, verdicts = [], []
        for problem in problems.cross_validated():
            ours, theirs = self._curves(problem, TOLERANCES["glmnet"])
            difference = float(np.abs(ours / theirs - 1).max())
            same_choice = bool(ours.argmin() == theirs.argmin())
            verdicts.append(difference <= CURVE_TOLERANCE and same_choice)
            figures = f"{difference:.1e}", yes_no(same_choice), yes_no(verdicts[-1])
            rows.append([_title(problem), len(ours), *figures])
        self._report.heading("Cross-validation")
        self._report.text(
            "The mean held-out deviance beside cv.glmnet's, with the same folds and values of λ. "
            f"The curves must agree to a relative {power(CURVE_TOLERANCE)}."
        )
        header = ["Problem", "Values of λ", "Largest relative difference", "Same best λ", "Agree"]
        self._report.table(header, rows)
        return all(verdicts)

    def choices(self) -> bool:
        rows, verdicts = [], []
        for problem in problems.correlated():
            for threshold in CORRELATED_THRESHOLDS:
                ours, theirs = self._curves(problem, threshold)
                if ours.argmin() == theirs.argmin():
                    break
            verdicts.append(bool(ours.argmin() == theirs.argmin()))
            places = ours.argmin() + 1, theirs.argmin() + 1
            difference = f"{ours.min() / theirs.min() - 1:.1e}"
            rows.append([_title(problem), *places, power(threshold), difference])
        self._report.heading("The choice of λ on correlated features")
        self._report.text(
            "scnpg runs with its defaults, and cv.glmnet on the same folds and grid. They choose "
            f"the same λ in {sum(verdicts)} of {len(verdicts)} problems."
        )
        header = [
            "Problem",
            "Our place in the grid",
            "glmnet's",
            "Its threshold",
            "Scores differ by",
        ]
        self._report.table(header, rows)
        return all(verdicts)

    def local_minima(self) -> bool:
        rows = []
        counts: Counter[str] = Counter()
        for problem in problems.nonconvex():
            ours, theirs = self._objectives(problem, "skglm")
            equal = abs(ours - theirs) <= OBJECTIVE_TOLERANCE * theirs
            verdict = "equal" if equal else "lower" if ours < theirs else "higher"
            counts[verdict] += 1
            rows.append([_title(problem), f"{ours:.10g}", f"{theirs:.10g}", verdict])
        share = 1 - counts["higher"] / len(rows)
        self._report.heading("Local minima of MCP and SCAD")
        self._report.text(
            f"Over {len(rows)} problems our default objective is lower than skglm's in "
            f"{counts['lower']}, equal to a relative {power(OBJECTIVE_TOLERANCE)} in "
            f"{counts['equal']}, and higher in {counts['higher']}. So it is no higher in "
            f"{share:.0%}. At least {NO_HIGHER_SHARE:.0%}: {yes_no(share >= NO_HIGHER_SHARE)}."
        )
        self._report.table(["Problem", "scnpg", "skglm", "Ours is"], rows)
        return share >= NO_HIGHER_SHARE

    def _objectives(self, problem: Problem, peer: str) -> tuple[float, float]:
        ours, theirs = (check(problem, fit) for fit in self._fits(problem, peer, TOLERANCES[peer]))
        self._record(problem, **{"ours": ours, peer: theirs})
        return ours.objective, theirs.objective

    def _curves(self, problem: Problem, threshold: float) -> tuple[Array, Array]:
        ours, theirs = (fit.curve for fit in self._fits(problem, "glmnet", threshold))
        assert ours is not None
        assert theirs is not None
        self._record(problem, ours=ours.tolist(), glmnet=theirs.tolist())
        return ours, theirs

    def _fits(self, problem: Problem, peer: str, tolerance: float) -> tuple[Fit, Fit]:
        say(_title(problem))
        contender = self._peers.modules[peer].contenders(problem)[0]
        try:
            with Worker(contender, problem) as worker:
                theirs = worker.solve(tolerance, PATIENCE_SECONDS)
        except (PeerError, TimeoutError) as error:
            raise BenchError(f"{peer} gave no answer for {_title(problem)}: {error!r}") from error
        return self._service.solve(problem), theirs

    def _record(self, problem: Problem, **answers: object) -> None:
        self.lines.append({"problem": _title(problem), **answers})


def _title(problem: Problem) -> str:
    ratio = problem.lambdas[-1] / problem.lambda_max
    place = f"{'at' if len(problem.lambdas) == 1 else 'down to'} {ratio:.2g} λ_max"
    parts = [problem.data.name, problem.loss, f"{problem.penalty} {place}"]
    parts += [name for name in ("weights", "factors") if getattr(problem, name) is not None]
    return ", ".join(parts)
