"""For the suites that consist of parts, each with seeded problems of its own."""

import argparse
import time
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import TypeVar

from tests.bench.base import Json, add_subsets, say
from tests.bench.report import Report

Shared = TypeVar("Shared")


def add_part_flags(parser: argparse.ArgumentParser, parts: Iterable[str]) -> None:
    add_subsets(parser, parts=parts)
    parser.add_argument(
        "--seed", type=int, default=0, help="draws other problems; never tune on the default, 0"
    )
    parser.add_argument(
        "--scale", type=float, default=1, help="multiplies the number of problems, as in 0.1"
    )


def measure_parts(
    parts: Mapping[str, Callable[[Shared, Report], object]],
    wanted: Collection[str],
    shared: Shared,
    report: Report,
) -> Json:
    """Each part adds its section to the report, and returns its raw measurements."""
    measurements: Json = {}
    for name, measure in parts.items():
        if name in wanted:
            start = time.perf_counter()
            measurements[name] = measure(shared, report)
            say(f"The part {name!r} took {time.perf_counter() - start:.0f} s.")
    return measurements
