"""What is measured of scnpg alone: how a Cox path grows with its rows, and all of MNIST."""

import statistics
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
GROWTH_RUNS = 3
MOST_GROWTH = 12


def cox_growth(report: Report) -> Json:
    rows, times = [], []
    for count in GROWTH_ROWS:
        model = lifetimes(count, GROWTH_COLUMNS)
        with Service.start() as service, scnpg.Client(service.address) as client:
            ours = Ours(client, model)
            fits = [ours.fit("path") for _ in range(GROWTH_RUNS)]
            peak = megabytes(service.peak_bytes())
        times.append(statistics.median(fit.seconds for fit in fits))
        rows.append([model.title, number(times[-1]), f"{Checker(model)(fits[0]).kkt:.0e}", peak])
        say(str(rows[-1]))
    growth = times[1] / times[0]
    report.heading("A Cox path on ten times the rows")
    report.table(["Data", "Seconds", "KKT", "The server's peak memory"], rows)
    report.text(
        f"Medians of {GROWTH_RUNS} runs. The larger takes {number(growth)} times as long. "
        f"At most {MOST_GROWTH}: {yes_no(growth <= MOST_GROWTH)}."
    )
    return {"seconds": times}


def ten_digits(report: Report, threads: int, time_limit: float) -> Json:
    test, test_digits = mnist("t10k")
    with Service.start(workers=threads) as service, scnpg.Client(service.address) as client:
        model = Model("MNIST", *mnist("train"), "multinomial")
        seconds, result = Ours(client, model).run(
            "path", test=test, test_y=test_digits, threads=threads, time_limit=time_limit
        )
        peak = service.peak_bytes()
    solutions = result.solutions
    elapsed = np.cumsum([solution.solve_seconds for solution in solutions])
    best = int(np.argmax([solution.test_accuracy or 0 for solution in solutions]))
    quality = Checker(replace(model, x=model.x.astype(float)))(to_fit(seconds, result))
    report.heading("All ten digits of MNIST")
    report.text(
        f"The default path ends as `{result.termination}` after {len(solutions)} values of λ and "
        f"{number(seconds)} s, with `--threads {threads}`. Its largest KKT violation is "
        f"{quality.kkt:.0e}, and the server peaks at {megabytes(peak)}."
    )
    report.table(
        ["Place in the grid", "λ/λ_max", "Coefficients", "Test accuracy", "Seconds so far"],
        (
            [
                f"{k + 1}{', the most accurate' * (k == best)}",
                f"{solutions[k].lambda_ / result.lambda_max:.2g}",
                f"{solutions[k].support_size:,}",
                solutions[k].test_accuracy,
                number(elapsed[k]),
            ]
            for k in sorted({*range(24, len(solutions), 25), best, len(solutions) - 1})
        ),
    )
    return {"seconds": seconds, "peak_bytes": peak, "elapsed": elapsed.tolist()}
