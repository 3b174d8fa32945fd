"""What is measured of scnpg alone: its latency, its threads, and how its time grows."""

import statistics
from dataclasses import replace
from functools import partial

import numpy as np

import scnpg
from tests.bench.base import checksum
from tests.bench.datasets import signs
from tests.bench.defaults.cases import Case
from tests.bench.defaults.race import Ours, repeated
from tests.bench.problem import Fit, Problem
from tests.bench.report import Report, milliseconds, number, yes_no

SMALL_CASE = 1
SMALL_RUNS = 200
THREAD_CASES = (3, 4, 5, 6, 8, 11, 12, 13)
# These two are tall, and a tenth of their rows is still more than their columns.
ROW_CASES = (3, 12)
COLUMN_CASES = (5, 8)


def latency(report: Report, client: scnpg.Client, cases: dict[int, Case]) -> None:
    ours = Ours(client, cases[SMALL_CASE].problem())
    runs = [ours.run("path") for _ in range(SMALL_RUNS)]
    wait = statistics.median(seconds for seconds, _ in runs)
    solving = statistics.median(result.solve_seconds for _, result in runs)
    report.heading("A small job")
    report.text(
        f"The path of case {SMALL_CASE} is solved in {milliseconds(solving)} ms, and reaches "
        f"Python after {milliseconds(wait)} ms. Medians of {SMALL_RUNS} runs."
    )


def threads(report: Report, client: scnpg.Client, cases: dict[int, Case]) -> None:
    def bits(fit: Fit) -> int:
        return checksum(fit.coefficients.data, fit.intercepts, fit.curve)

    rows, gains = [], []
    for case in THREAD_CASES:
        ours = Ours(client, cases[case].problem())
        one, two = (repeated(partial(ours.fit, "cv", threads=count)) for count in (1, 2))
        same = bits(ours.fit("cv")) == bits(one) and bits(ours.fit("cv", threads=2)) == bits(two)
        gains.append(one.seconds / two.seconds)
        times = map(milliseconds, (one.seconds, two.seconds))
        rows.append([case, *times, number(gains[-1]), yes_no(same)])
    report.heading("Cross-validation on two threads")
    report.table(["#", "One thread", "Two", "Gain", "Each repeats bit for bit"], rows)
    report.text(f"The geometric mean of the gains is {number(statistics.geometric_mean(gains))}.")


def growth(report: Report, client: scnpg.Client, cases: dict[int, Case]) -> None:
    def compare(case: int, what: str, small: Problem, large: Problem) -> list[object]:
        fits = [repeated(partial(Ours(client, each).fit, "path")) for each in (small, large)]
        supports = " and ".join(str(fit.coefficients[-1].nnz) for fit in fits)
        times = [milliseconds(fit.seconds) for fit in fits]
        return [case, small.loss, what, supports, *times, number(fits[1].seconds / fits[0].seconds)]

    rows = []
    for case in ROW_CASES:
        whole = cases[case].problem()
        classes = replace(
            whole, loss="logistic", data=replace(whole.data, y=signs(whole.data.y > 0))
        )
        for each in [whole] if whole.loss == "logistic" else [whole, classes]:
            rows.append(compare(case, "rows", each.part(slice(None, None, 10)), each))
    for case in COLUMN_CASES:
        narrow = cases[case].problem()
        rows.append(compare(case, "columns", narrow, _widened(narrow)))
    report.heading("Paths on ten times the data")
    report.table(
        ["#", "Loss", "Ten times the", "Last supports", "Smaller", "Larger", "Growth"], rows
    )


def _widened(problem: Problem) -> Problem:
    """Adds nine copies of the columns, each with its rows shuffled."""
    x, random = problem.data.x, np.random.default_rng(0)
    copies = [x[random.permutation(len(x))] for _ in range(9)]
    return replace(problem, data=replace(problem.data, x=np.hstack([x, *copies])))


CHECKS = {"latency": latency, "threads": threads, "growth": growth}
