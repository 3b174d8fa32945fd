"""Logistic regression under the penalty l1 - mu l2, on a9a and MNIST."""

from itertools import product

import numpy as np

from tests.bench import datasets
from tests.bench.paper import published
from tests.bench.paper.comparison import HEADER, MUS, cells, means, model
from tests.bench.paper.drawing import method_line
from tests.bench.paper.jobs import METHODS, Job, Plan, Results
from tests.bench.report import KKT_FLOOR, Report, panels

LAMBDAS = {"a9a": 5e-3, "MNIST": 2e-2}
NAMES = METHODS | {"auto": "auto"}
DRAWN_MU = 1.0


def jobs(plan: Plan) -> list[Job]:
    return [
        Job(
            (name, mu),
            method,
            trial,
            (*_data(name), *model(mu, LAMBDAS[name])),
            keep_history=trial == 0 and mu == DRAWN_MU and method in METHODS,
        )
        for trial, (name, mu), method in product(range(plan.real_trials), _settings(plan), NAMES)
    ]


def describe(report: Report, plan: Plan, results: Results) -> None:
    rows = []
    for (name, mu), method in product(_settings(plan), NAMES):
        chosen, paper = results.of(method, name, mu), published.REAL[name, mu]
        ours, theirs = means(chosen, "test_accuracy"), paper.get(method)
        share = f"{ours.seconds / results.of('pg', name, mu)['solve_seconds'].mean():.2%}"
        if theirs:
            share += f" ({theirs.seconds / paper['pg'].seconds:.1%})"
        rows.append([name, f"{mu:g}", NAMES[method], *cells(len(chosen), ours, theirs), share])

    report.heading("Logistic regression on real data")
    report.text(
        f"Means, with the paper's in brackets. {results.describe_endings()} Acc is that of the "
        f"test rows. The paper's figures follow from λ = {LAMBDAS['a9a']:g} on a9a, a step of 1 "
        "and standardized MNIST, so these are used although its text says otherwise. Its NNZ on "
        "a9a counts the intercept. `auto` runs from its own start to the rounding floor."
    )
    report.table(["Data", "μ", "Method", *HEADER, "Share of PG's time"], rows)

    figure, all_axes = panels(len(LAMBDAS))
    for name, axes in zip(LAMBDAS, all_axes, strict=True):
        for method in METHODS:
            (kkt,) = results.of(method, name, DRAWN_MU).histories("kkt")
            iterations = np.arange(1, len(kkt) + 1)
            axes.loglog(iterations, np.maximum(kkt, KKT_FLOOR), **method_line(method))
        axes.set(title=f"{name}, μ = {DRAWN_MU:g}", xlabel="Iteration", ylabel="KKT residual")
    report.figure("real-kkt", "KKT by iteration in the first trial", figure)


def _settings(plan: Plan) -> list[tuple[str, float]]:
    return list(product(LAMBDAS, [DRAWN_MU] if plan.quick else MUS))


def _data(name: str) -> tuple[object, ...]:
    if name == "a9a":
        return (str(datasets.public("a9a")),), "--test", (str(datasets.public("a9a.t")),)
    training, test = (datasets.mnist_upload(part) for part in ("train", "t10k"))
    return training, "--test", test, "--positive", datasets.EVEN_DIGITS, "--standardize"
