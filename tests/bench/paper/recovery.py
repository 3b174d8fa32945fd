"""Sparse recovery under the penalty l1/l2, from Gaussian and oversampled cosine matrices."""

from itertools import product

import numpy as np

from tests.bench.base import Array
from tests.bench.paper import published
from tests.bench.paper.drawing import draw_band, draw_distribution, line, method_line
from tests.bench.paper.jobs import METHODS, Job, Plan, Results
from tests.bench.report import KKT_FLOOR, Report, number, panels, power

MODEL = ("--penalty", "l1-over-l2", "--lambda", 1e-2, "--loss-scale", "sum", "--no-intercept")
# For each kind of matrix, the parameter that sets its coherence and that parameter's values.
MATRICES = {"ODCT": ("f", (10, 15, 20)), "Gauss": ("r", (0.1, 0.2, 0.3))}
NONZEROS = (2, 4, 6, 8, 10)
# The settings whose histories are drawn.
HARDEST = [(kind, NONZEROS[-1], values[-1]) for kind, (_, values) in MATRICES.items()]
ACCURATE_KKT = 1e-15
RECOVERED_ERROR = 1e-3


def jobs(plan: Plan) -> list[Job]:
    return [
        Job(
            (kind, k, value),
            method,
            trial,
            (f"synthetic:{kind.lower()},k={k},{parameter}={value}", *MODEL),
            keep_history=method == "scn-pg" and (kind, k, value) in HARDEST,
        )
        for trial, method in plan.runs()
        for kind, (parameter, values) in MATRICES.items()
        for k, value in product(NONZEROS[::4] if plan.quick else NONZEROS, values)
    ]


def describe(report: Report, plan: Plan, results: Results) -> None:
    report.heading("Sparse recovery")
    report.text(
        f"{plan.describe()} {results.describe_endings()} A signal counts as recovered at a "
        f"relative error below {power(RECOVERED_ERROR)}; the paper gives no rate."
    )
    scopes = [[], *([kind] for kind in MATRICES)]
    accurate = f"KKT below {power(ACCURATE_KKT)}"
    report.table(
        ["Method", "Matrix", "Instances", accurate, "Paper", "Median KKT", "Paper", "Recovered"],
        (_accuracy_row(results, m, *kind) for m in METHODS for kind in scopes),
    )
    report.text(f"Times, over the trials that all four methods share: {plan.shared_trials}.")
    slowdowns = _slowdowns(plan, results)
    report.table(
        ["Method", "Instances", "Fastest in", "Paper", "Median time over the fastest's"],
        (
            [
                METHODS[method],
                len(ratios),
                f"{np.mean(ratios == 1):.0%}",
                published.SHARE_FASTEST.get(method, ""),
                number(float(np.median(ratios))),
            ]
            for method, ratios in slowdowns.items()
        ),
    )
    _draw_supports(report, plan, results)
    _draw_distributions(report, plan, results)


def _accuracy_row(results: Results, method: str, *kind: str) -> list[object]:
    chosen = results.of(method, *kind)
    return [
        METHODS[method],
        *(kind or ["Both"]),
        len(chosen),
        f"{np.mean(chosen['kkt'] < ACCURATE_KKT):.0%}",
        "" if kind else published.SHARE_AT_FLOOR.get(method, ""),
        f"{np.median(chosen['kkt']):.1e}",
        "" if kind else published.TYPICAL_KKT[method],
        f"{np.mean(chosen['recovery_error'] < RECOVERED_ERROR):.0%}",
    ]


def _slowdowns(plan: Plan, results: Results, *kind: str) -> dict[str, Array]:
    """Each method's time on each shared instance, over the least time of any."""
    times = np.array(
        [results.of(m, *kind, trials=plan.shared_trials)["solve_seconds"] for m in METHODS]
    )
    return dict(zip(METHODS, times / times.min(axis=0), strict=True))


def _draw_supports(report: Report, plan: Plan, results: Results) -> None:
    figure, all_axes = panels(len(HARDEST))
    for setting, axes in zip(HARDEST, all_axes, strict=True):
        for index, (key, label) in enumerate(
            (("support_size", "Support size"), ("subspace_size", "$n_k$"))
        ):
            histories = results.of("scn-pg", *setting).histories(key)
            length = max(map(len, histories))
            # A run that has ended keeps its last value.
            padded = np.array([np.pad(h, (0, length - len(h)), "edge") for h in histories])
            draw_band(axes, np.arange(1, length + 1), list(padded.T), line(index, label))
        axes.set(title=f"({', '.join(map(str, setting))})", xlabel="Iteration", xscale="log")
    caption = f"SCN-PG's support and subspace: mean and deviation. Trials: {plan.trials}"
    report.figure("supports", caption, figure)


def _draw_distributions(report: Report, plan: Plan, results: Results) -> None:
    residuals, residual_axes = panels(len(MATRICES))
    profile, profile_axes = panels(len(MATRICES))
    for kind, by_kkt, by_time in zip(MATRICES, residual_axes, profile_axes, strict=True):
        for method, ratios in _slowdowns(plan, results, kind).items():
            kkt = np.maximum(results.of(method, kind)["kkt"], KKT_FLOOR)
            draw_distribution(by_kkt, kkt, method_line(method))
            draw_distribution(by_time, ratios, method_line(method))
        by_kkt.set(title=kind, xlabel="Final KKT residual")
        by_time.set(title=kind, xlabel="Time over the fastest method's")
    report.figure("kkt-distribution", f"The distribution of KKT. {plan.describe()}", residuals)
    report.figure("profile", f"The performance profile. Trials: {plan.shared_trials}", profile)
