"""The time of tuning three values, beside that of three cross-validations."""

import numpy as np

from tests.bench.base import Json, say
from tests.bench.choosing.bench import Bench
from tests.bench.defaults.data import Generator
from tests.bench.problem import Loss
from tests.bench.report import Report, milliseconds

CASES: dict[str, tuple[int, int, Loss]] = {
    "Tall, squared": (3000, 60, "squared"),
    "Wide, squared": (80, 500, "squared"),
    "Logistic": (400, 25, "logistic"),
}
# Each with its values, and the flags that go with it.
TUNINGS = {
    "l1-ratio": (["0.2", "0.9", "1"], ["--penalty", "elastic-net"]),
    "penalty": (["l1", "mcp", "scad"], []),
    "relax": (["0", "0.5", "1"], []),
}
RUNS = 3


def measure(bench: Bench, report: Report) -> list[Json]:
    trials: list[Json] = []
    for case, (rows, features, loss) in CASES.items():
        x, y = Generator(bench.seed, 0.5, 0, signal=2).correlated(rows, features, 10, loss)
        with bench.files(x, labels=y) as data:
            for option in TUNINGS:
                trial = {"data": f"{case}, {rows:,} x {features:,}", "option": option}
                trials.append(trial | _times(bench, data, option))
                say(str(trials[-1]))

    report.heading("The time of tuning")
    report.text(
        "`scnpg cv --standardize` with `--tune`, and once with each of its three values. The times "
        f"are the server's, in milliseconds, on one thread, and each is the least of {RUNS} runs. "
        "The CPU time includes storing and sending the result, but no waiting for a busy machine."
    )
    report.table(
        ["Data", "Tuned", "One job", "Three jobs", "Ratio", "Ratio of CPU times"],
        (
            [
                *(each["data"], f"`{each['option']}={','.join(TUNINGS[each['option']][0])}`"),
                *(milliseconds(each["tuned"]), milliseconds(each["apart"])),
                f"{each['tuned'] / each['apart']:.2f}",
                f"{each['cpu_ratio']:.2f}",
            ]
            for each in trials
        ),
    )
    return trials


def _times(bench: Bench, data: list[object], option: str) -> Json:
    values, flags = TUNINGS[option]
    ways = [["--tune", f"{option}={','.join(values)}"], *([f"--{option}", each] for each in values)]
    command = ["cv", *data, "--standardize", *flags]
    runs = [[_seconds(bench, *command, *way) for way in ways] for _ in range(RUNS)]
    tuned, *alone = np.min(runs, axis=0)
    apart = np.sum(alone, axis=0)
    return {"tuned": tuned[0], "apart": apart[0], "cpu_ratio": tuned[1] / apart[1]}


def _seconds(bench: Bench, *words: object) -> tuple[float, float]:
    """Those of the solve, and those of the whole server's CPU."""
    before = bench.service.cpu_seconds()
    solving = bench.service.job(*words)["solve_seconds"]
    return solving, bench.service.cpu_seconds() - before
