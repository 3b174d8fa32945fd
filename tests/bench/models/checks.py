"""What is measured of scnpg alone: how the time of Cox grows with its rows, and all of MNIST."""

from dataclasses import replace

import numpy as np

import scnpg
from tests.bench.base import Json, say
from tests.bench.defaults.data import mnist
from tests.bench.models.cases import lifetimes
from tests.bench.models.checker import Checker
from tests.bench.models.model import Model, Ours, to_fit
from tests.bench.report import Report, megabytes, number, yes_no
from tests.bench.service import Service

GROWTH_ROWS = (100_000, 1_000_000)
GROWTH_COLUMNS = 20
# How often each task is run. The mean of the server's CPU time counts.
GROWTH_RUNS = {"solve": 3, "path": 1}
MOST_GROWTH = 12


def cox_growth(report: Report) -> Json:
    times: dict[str, list[float]] = {task: [] for task in GROWTH_RUNS}
    rows = []
    for count in GROWTH_ROWS:
        model = lifetimes(count, GROWTH_COLUMNS)
        with Service.start() as service, scnpg.Client(service.address) as client:
            ours, checker, kkt = Ours(client, model), Checker(model), 0.0
            for task, runs in GROWTH_RUNS.items():
                before = service.cpu_seconds()
                fits = [ours.fit(task) for _ in range(runs)]
                times[task].append((service.cpu_seconds() - before) / runs)
                kkt = max(kkt, checker(fits[0]).kkt)
            peak = megabytes(service.peak_bytes())
        rows.append(
            [model.title, *(number(each[-1]) for each in times.values()), f"{kkt:.0e}", peak]
        )
        say(str(rows[-1]))
    report.heading("Cox on ten times the rows")
    report.table(
        ["Data", "A solve, CPU seconds", "A path", "KKT", "The server's peak memory"], rows
    )
    for task, (small, large) in times.items():
        report.text(
            f"The larger {task} takes {number(large / small)} times as long. "
            f"At most {MOST_GROWTH}: {yes_no(large / small <= MOST_GROWTH)}."
        )
    return times


def ten_digits(report: Report, threads: int, time_limit: float) -> Json:
    test, test_digits = mnist("t10k")
    with Service.start(workers=threads) as service, scnpg.Client(service.address) as client:
        model = Model("MNIST", *mnist("train"), "multinomial")
        seconds, result = Ours(client, model).run(
            "path", test=test, test_y=test_digits, threads=threads, time_limit=time_limit
        )
        peak, cpu_seconds = service.peak_bytes(), service.cpu_seconds()
    solutions = result.solutions
    elapsed = np.cumsum([solution.solve_seconds for solution in solutions])
    best = int(np.argmax([solution.test_accuracy or 0 for solution in solutions]))
    quality = Checker(replace(model, x=model.x.astype(float)))(to_fit(seconds, result))
    report.heading("All ten digits of MNIST")
    report.text(
        f"The default path ends as `{result.termination}` after {len(solutions)} values of λ and "
        f"{number(seconds)} s, with `--threads {threads}`. Its largest KKT violation is "
        f"{quality.kkt:.0e}, and the server uses {number(cpu_seconds)} CPU seconds and peaks at "
        f"{megabytes(peak)}."
    )
    report.table(
        ["Place in the grid", "λ/λ_max", "Coefficients", "Test accuracy", "Seconds so far"],
        (
            [
                f"{k + 1}{', the most accurate' * (k == best)}",
                f"{solutions[k].lambda_ / result.lambda_max:.2g}",
                f"{solutions[k].support_size:,}",
                f"{solutions[k].test_accuracy:.4f}",
                number(elapsed[k]),
            ]
            for k in sorted({*range(24, len(solutions), 25), best, len(solutions) - 1})
        ),
    )
    return {"seconds": seconds, "peak_bytes": peak, "elapsed": elapsed.tolist()}
