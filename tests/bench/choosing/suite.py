"""Measures relaxed fits, stability selection, the outer loop and the cost of tuning."""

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
