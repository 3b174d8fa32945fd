"""Objectives and times under MCP and SCAD, beside those of skglm."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from statistics import geometric_mean

import numpy as np

from tests.bench.base import Array, Json
from tests.bench.checker import check
from tests.bench.datasets import Dataset
from tests.bench.minima.bench import PLAIN, SAME, SEARCH, WAYS, Bench, percent, share, slices
from tests.bench.minima.data import CORRELATIONS, Shape, draw
from tests.bench.peers.contender import Contender, direct_and_by_path
from tests.bench.peers.worker import PeerError, Worker
from tests.bench.problem import Fit, Loss, Penalty, Problem
from tests.bench.report import Report, number, power, yes_no

# The goals are judged on the squared loss. skglm is slow under the logistic loss, which would
# flatter us, so those problems stand apart.
PROBLEMS: dict[Loss, int] = {"squared": 200, "logistic": 18}
GOAL = 0.95
GAMMAS: dict[Penalty, float] = {"mcp": 3, "scad": 3.7}
SHAPES = (Shape(100, 400, 8), Shape(500, 100, 15), Shape(300, 1500, 20))
# The range of lambda over lambda_max. Further down, the classes of wide data would separate.
RATIOS: dict[Loss, tuple[float, float]] = {"squared": (0.03, 0.3), "logistic": (0.3, 0.6)}
# Of skglm, over lambda_max. It is looser than our default, and gives the objective to ten digits.
TOLERANCE = 1e-6
CAP_SECONDS = 2
# A solve that is over sooner than this is repeated, and the faster counts.
REPEAT_SECONDS = 0.1
DIRECT, BY_PATH = "skglm", "skglm by a path"


def measure(bench: Bench, report: Report) -> Json:
    report.heading("MCP and SCAD beside skglm")
    if "skglm" not in bench.peers.modules:
        report.text("This needs skglm.")
        return {}
    squared, logistic = (list(_trials(bench, loss)) for loss in PROBLEMS)
    failed = sum(trial[SEARCH]["termination"] != "converged" for trial in squared + logistic)
    report.text(
        f"Each of {len(squared)} least-squares problems, and of {len(logistic)} logistic ones "
        "apart from them, is solved at one λ. NumPy computes the objectives. skglm is compiled "
        f"beforehand and has a tolerance of {power(TOLERANCE)}. It starts from zero, or follows a "
        "path of ten λ. The times are those of the solvers, with the data in memory and one "
        "thread, and their ratio is a geometric mean. A problem is left out if skglm has no answer "
        f"within {CAP_SECONDS} s. Solves of ours that did not converge: {failed}."
    )
    for peer in (DIRECT, BY_PATH):
        answered, apart = ([t for t in trials if peer in t] for trials in (squared, logistic))
        header = [f"Beside {peer}", "Problems", "Ours is not above", "Ours is lower"]
        header += ["Its time over ours", f"{PLAIN}: not above", "Its time over ours"]
        parts = [*slices(answered, "penalty", "shape"), ("The logistic problems", apart)]
        report.table(header, ([label, *_cells(some, peer)] for label, some in parts if some))
        if peer == DIRECT and answered:
            low = share(_ratios(answered, SEARCH, peer, "objective") <= 1 + SAME) >= GOAL
            fast = geometric_mean(_ratios(answered, peer, SEARCH, "seconds")) > 1
            report.text(f"Not above in {GOAL:.0%}: {yes_no(low)}. Faster: {yes_no(fast)}.")
    return {"squared": squared, "logistic": logistic}


def _trials(bench: Bench, loss: Loss) -> Iterator[Json]:
    settings = product(GAMMAS, SHAPES, CORRELATIONS)
    for setting, random in bench.trials(f"skglm {loss}", settings, PROBLEMS[loss]):
        penalty, shape, correlation = setting
        sample = draw(random, shape, correlation, random.choice([2, 6]), loss)
        problem = Problem(Dataset("", sample.x, sample.y, ()), loss, penalty, GAMMAS[penalty])
        problem = problem.at(np.exp(random.uniform(*np.log(RATIOS[loss]))))
        labels = {"penalty": penalty, "shape": str(shape)}
        yield labels | _ours(bench, problem) | _theirs(bench, problem)


def _entry(problem: Problem, fits: Sequence[Fit]) -> Json:
    return {"seconds": min(fit.seconds for fit in fits), **vars(check(problem, fits[0]))}


def _ours(bench: Bench, problem: Problem) -> Json:
    data = bench.client.upload(problem.data.x, problem.data.y)
    model: Json = {"loss": problem.loss, "penalty": problem.penalty, "gamma": problem.shape}
    model["lambda_"] = problem.lambdas[0]
    entries = {}
    for way, flags in WAYS.items():
        results = [bench.run("solve", data, **model, **flags)]
        if results[0].solve_seconds < REPEAT_SECONDS:
            results.append(bench.run("solve", data, **model, **flags))
        fits = [Fit.of(each.solve_seconds, [each.coefficients], each.intercept) for each in results]
        entries[way] = _entry(problem, fits) | {"termination": results[0].termination}
    bench.client.delete(data)
    return entries


def _contender(bench: Bench, problem: Problem) -> Contender:
    """Its default, coordinate descent. Its proximal Newton often fails to converge here."""
    contender: Contender = bench.peers.modules["skglm"].contenders(problem)[-1]
    # A worker's own warm-up takes a part of the problem, which may have no minimum, and has no cap.
    return replace(contender, compiles=False, in_process=False)


def _compile(bench: Bench, model: Problem) -> None:
    sample = draw(np.random.default_rng(0), Shape(500, 20, 5), CORRELATIONS[0], 1, model.loss)
    problem = replace(model, data=Dataset("", sample.x, sample.y, ())).at(0.2)
    with warnings.catch_warnings(action="ignore"):
        _contender(bench, problem).prepare(problem)(TOLERANCE)


def _theirs(bench: Bench, problem: Problem) -> Json:
    _compile(bench, problem)
    contenders = direct_and_by_path(problem, _contender(bench, problem))
    entries = {}
    for name, contender in zip((DIRECT, BY_PATH), contenders, strict=True):
        try:
            with Worker(contender, problem) as worker:
                fits = [worker.solve(TOLERANCE, CAP_SECONDS)]
                if fits[0].seconds < REPEAT_SECONDS:
                    fits.append(worker.solve(TOLERANCE, CAP_SECONDS))
            entries[name] = _entry(problem, fits)
        except (PeerError, TimeoutError, ValueError):
            continue
    return entries


def _ratios(trials: Sequence[Json], above: str, below: str, key: str) -> Array:
    return np.array([trial[above][key] / trial[below][key] for trial in trials])


def _cells(trials: Sequence[Json], peer: str) -> list[object]:
    searched, plain = (_ratios(trials, way, peer, "objective") for way in WAYS)
    times = [number(geometric_mean(_ratios(trials, peer, way, "seconds"))) for way in WAYS]
    return [
        len(trials),
        *(percent(searched <= 1 + SAME), percent(searched < 1 - SAME), times[0]),
        *(percent(plain <= 1 + SAME), times[1]),
    ]
