"""Exact recovery of a sparse signal from noiseless measurements, on the paper's two designs."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from tests.bench.base import Array, Json, Matrix
from tests.bench.minima.bench import PLAIN, SEARCH, WAYS, Bench, percent, refit, share
from tests.bench.minima.data import Correlation
from tests.bench.paper.recovery import RECOVERED_ERROR
from tests.bench.report import COLOURS, MARKERS, Report, panels, power

ROWS, FEATURES = 64, 1024
TRIALS = 15
# So small that the bias of a penalty is well below `RECOVERED_ERROR`.
LAMBDA_RATIO = 1e-4
# Under l1 / l2, a solve that misses the signal can drift for many seconds.
CAP_SECONDS = 1
PENALTIES = {"l0": "l0", "mcp": "MCP", "l1-over-l2": "l1 / l2"}


def gauss(random: np.random.Generator) -> Array:
    return Correlation(0.1, equal=True).draw(random, ROWS, FEATURES)


def odct(random: np.random.Generator) -> Array:
    phases = 2 * np.pi * np.outer(random.random(ROWS), np.arange(1, FEATURES + 1)) / 10
    return np.asarray(np.sqrt(2) * np.cos(phases))


# The peers need the matrices, so they are drawn here, by the recipes of `synthetic:`. Their entries
# have a mean square of 1, which is the scale that MCP's default gamma is meant for.
GAUSS, ODCT = "Gauss, r = 0.1", "ODCT, F = 10"
DESIGNS = {GAUSS: gauss, ODCT: odct}
NONZEROS = {GAUSS: range(4, 25, 4), ODCT: range(2, 13, 2)}


def measure(bench: Bench, report: Report) -> list[Json]:
    trials: list[Json] = []
    for design, nonzeros in ((name, k) for name, counts in NONZEROS.items() for k in counts):
        for _, random in bench.trials(f"recovery {design} {nonzeros}", [None], TRIALS):
            truth = np.zeros(FEATURES)
            truth[random.choice(FEATURES, nonzeros, replace=False)] = random.normal(size=nonzeros)
            errors = _errors(bench, DESIGNS[design](random), truth)
            trials += [{"design": design, "nonzeros": nonzeros} | each for each in errors]

    report.heading("Exact recovery")
    report.text(
        f"A signal of {FEATURES:,} entries is measured {ROWS} times without noise, in "
        f"{bench.scaled(TRIALS)} trials for each number of nonzeros. It counts as recovered at a "
        f"relative error below {power(RECOVERED_ERROR)}. l0 and the peers are told the number of "
        "nonzeros, and a peer is judged by the best least-squares refit of the sets that it "
        f"proposes. The other penalties have one solve at a λ ratio of {power(LAMBDA_RATIO)}. "
        f"Each of our solves is stopped after {CAP_SECONDS} s."
    )
    lines = list(dict.fromkeys((trial["solver"], trial["way"]) for trial in trials))
    for design in DESIGNS:
        report.table(
            [design, *map(str, NONZEROS[design]), "All"],
            (
                [
                    solver if way == SEARCH else f"{solver}, {way.lower()}",
                    *(f"{rate:.0%}" for rate in _rates(trials, design, solver, way)),
                    percent(_recovered(trials, design=design, solver=solver, way=way)),
                ]
                for solver, way in lines
            ),
        )
    _draw(report, trials, lines)
    return trials


def _errors(bench: Bench, x: Array, truth: Array) -> list[Json]:
    y, size = x @ truth, np.count_nonzero(truth)
    data = bench.client.upload(x, y)
    answers = {}
    for (penalty, label), (way, flags) in product(PENALTIES.items(), WAYS.items()):
        limit: Json = {"max_support": size} if penalty == "l0" else {"lambda_ratio": LAMBDA_RATIO}
        limit["time_limit"] = CAP_SECONDS
        fit = bench.run("solve", data, penalty=penalty, intercept=False, **limit, **flags)
        answers[label, way] = fit.coefficients
    bench.client.delete(data)
    for name, peer in bench.subset_peers.items():
        sets: list[Matrix] = [[], *peer.supports(x, y, [size], intercept=False)]
        fits = (refit(x, y, each) for each in sets)
        answers[name, SEARCH] = min(fits, key=lambda fit: fit[0])[1]
    return [
        {"solver": solver, "way": way, "error": np.linalg.norm(z - truth) / np.linalg.norm(truth)}
        for (solver, way), z in answers.items()
    ]


def _recovered(trials: Sequence[Json], **wanted: object) -> list[bool]:
    return [each["error"] < RECOVERED_ERROR for each in trials if wanted.items() <= each.items()]


def _rates(trials: Sequence[Json], design: str, solver: str, way: str) -> list[float]:
    return [
        share(_recovered(trials, design=design, solver=solver, way=way, nonzeros=nonzeros))
        for nonzeros in NONZEROS[design]
    ]


def _draw(report: Report, trials: Sequence[Json], lines: Sequence[tuple[str, str]]) -> None:
    solvers = list(dict.fromkeys(solver for solver, _ in lines))
    figure, all_axes = panels(len(DESIGNS))
    for design, axes in zip(DESIGNS, all_axes, strict=True):
        for solver, way in lines:
            place = solvers.index(solver)
            style: Json = {"color": COLOURS[place], "marker": MARKERS[place], "markersize": 5}
            # Where lines coincide, ours lie on top and those below still show.
            style |= {"zorder": 10 - place, "linewidth": 1.2 + 0.4 * place}
            style |= {"label": solver} if way == SEARCH else {"ls": ":", "fillstyle": "none"}
            axes.plot(NONZEROS[design], _rates(trials, design, solver, way), **style)
        axes.plot([], [], color=COLOURS[-1], ls=":", label=PLAIN)
        axes.set(title=design, xlabel="Nonzeros", xticks=NONZEROS[design])
        axes.set(ylabel="Share recovered", ylim=(-0.03, 1.03))
    report.figure("recovery", "Exact recovery against the number of nonzeros", figure)
