"""Relaxed fits beside those of glmnet: their coefficients, their curve and their time."""

from pathlib import Path

import numpy as np

from tests.bench.base import Array, Json, Matrix, say
from tests.bench.choosing.bench import Bench
from tests.bench.defaults.data import Generator
from tests.bench.peers import Peers
from tests.bench.peers.session import Session
from tests.bench.report import Report, milliseconds, number

# By glmnet's family and the shape. The wide grid is cut short where it is compared exactly, since
# glmnet returns some point where no unique refit exists.
CASES = [
    ("gaussian", 1000, 100),
    ("gaussian", 100, 1000),
    ("binomial", 1000, 50),
    ("cox", 500, 30),
]
FOLDS = 5
RUNS = 2
# 1 less the gamma in glmnet.R.
RELAX = 0.75


def measure(bench: Bench, report: Report) -> list[Json]:
    peers = Peers(["glmnet"])
    report.heading("Relaxed fits beside glmnet")
    report.text(peers.describe())
    if peers.left_out:
        return []
    trials = []
    for case in CASES:
        trials.append(_trial(bench, *case))
        say(str(trials[-1]))

    report.text(
        f"With `--relax {RELAX}` and `--relax 1` beside glmnet's `gamma` of {1 - RELAX} and its "
        "refit, at every third λ of its grid, with a threshold of 1e-22. A difference is the "
        "largest over the grid, relative to the largest coefficient or to the curve."
    )
    report.table(
        ["Model", "λ", "Largest support", "Relaxed fit", "Refit", "Curve of the deviance"],
        (
            [
                *(each["model"], each["compared"], each["support"]),
                *(f"{each[key]:.0e}" for key in ("blend", "refit", "curve")),
            ]
            for each in trials
        ),
    )
    report.text(
        "Both at their default accuracy, on glmnet's default grid, with the same "
        f"{FOLDS} folds. A cross-validation tunes five relaxations. The times are in milliseconds, "
        f"on one thread and with the data in memory, and each is the least of {RUNS} runs."
    )
    report.table(
        ["Model", "Path", "glmnet", "Ratio", "Cross-validation", "glmnet", "Ratio"],
        ([each["model"], *_race(*each["path"]), *_race(*each["cv"])] for each in trials),
    )
    return trials


def _race(ours: float, theirs: float) -> list[str]:
    return [milliseconds(ours), milliseconds(theirs), f"{number(theirs / ours)}x"]


def _draw(bench: Bench, family: str, rows: int, features: int) -> tuple[Array, dict[str, Matrix]]:
    """The features, and the lists by their flags."""
    generator = Generator(bench.seed, 0.5, 0, signal=2)
    x, y = generator.correlated(
        rows, features, 10, "logistic" if family == "binomial" else "squared"
    )
    lists: dict[str, Matrix] = {"labels": y, "fold_ids": 1 + np.arange(rows) % FOLDS}
    if family == "cox":
        random = bench.random("relax")
        lists |= {"labels": random.exponential(np.exp(-y)), "event": random.random(rows) < 0.7}
    return x, lists


def _trial(bench: Bench, family: str, rows: int, features: int) -> Json:
    x, lists = _draw(bench, family, rows, features)
    glmnet = Session(Path(__file__).with_name("glmnet.R"), family)
    glmnet.send(lists["labels"], x.ravel("F"), lists.get("event", []), lists["fold_ids"], [RUNS])
    grid, their_seconds = glmnet.receive(), glmnet.receive()
    # Just above the first, so that no rounding decides whether a feature is in.
    compared = 1.001 * grid[: 45 if features > rows else None : 3]
    glmnet.send(compared)
    blend, refit, curve = (glmnet.receive() for _ in range(3))

    def run(task: str, lambdas: Array, *flags: object) -> Json:
        used = {flag: each for flag, each in lists.items() if task == "cv" or flag != "fold_ids"}
        with bench.files(x, **used) as data:
            listed = ",".join(f"{each:.17g}" for each in lambdas)
            return bench.service.job(task, *data, "--standardize", "--lambdas", listed, *flags)

    trial: Json = {"model": f"{family}, {rows:,} x {features:,}", "compared": len(compared)}
    timed = {"path": ("--relax", RELAX), "cv": ("--tune", "relax=0,0.25,0.5,0.75,1")}
    for (task, flags), theirs in zip(timed.items(), their_seconds, strict=True):
        trial[task] = min(run(task, grid, *flags)["solve_seconds"] for _ in range(RUNS)), theirs
    ours = run("cv", compared, "--relax", RELAX)
    return trial | {
        "support": max(solution["support_size"] for solution in ours["solutions"]),
        "blend": _difference(ours, blend),
        "refit": _difference(run("path", compared, "--relax", 1), refit),
        "curve": float(np.abs(ours["cv_mean"] / curve - 1).max()),
    }


def _difference(result: Json, theirs: Array) -> float:
    """glmnet's are one lambda after another, each with any intercept first."""
    theirs = theirs.reshape(len(result["solutions"]), -1)
    ours, first = np.zeros_like(theirs), theirs.shape[1] - result["feature_count"]
    for row, solution in zip(ours, result["solutions"], strict=True):
        row[:first] = solution["intercept"]
        for entry in solution["coefficients"]:
            row[first + entry["index"]] = entry["value"]
    return float(np.abs(ours - theirs).max() / np.abs(theirs).max())
