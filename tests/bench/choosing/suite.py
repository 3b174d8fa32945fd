"""Measures relaxed fits, stability selection, the outer loop and the cost of tuning.

All problems are simulated. The coefficients of relaxed fits are compared with glmnet's at a
threshold of 1e-22. Their times are taken with both solvers at their default accuracy, on glmnet's
grid and one thread, and the cross-validation has five folds and tunes five relaxations.

Stability selection runs at its defaults, and each of its figures is a mean over 100 problems. So is
each gain on pure noise, where the data is 100 x 50 and no model can beat the null model.
"""

import argparse
import os

from tests.bench.choosing import noise, relaxed, stability, tuning
from tests.bench.choosing.bench import Bench
from tests.bench.parts import add_part_flags, measure_parts
from tests.bench.report import Report
from tests.bench.service import Service

PARTS = {
    "relax": relaxed.measure,
    "stability": stability.measure,
    "noise": noise.measure,
    "tuning": tuning.measure,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_part_flags(parser, PARTS)


def run(arguments: argparse.Namespace) -> int:
    report = Report("choosing", "Choosing a model")
    report.text(f"The seed is {arguments.seed}.")
    workers = len(os.sched_getaffinity(0))
    with Service.start(workers) as service:
        bench = Bench(service, workers, arguments.seed, arguments.scale)
        measurements = measure_parts(PARTS, arguments.parts, bench, report)
    report.finish(measurements)
    return 0
