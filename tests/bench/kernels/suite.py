"""Times the solver's kernels beside the machine's memory bandwidth, in under a minute.

Products run on one thread over 128 MiB of matrix, and bytes are counted as they are stored.
"""

import argparse
import json

from tests.bench.base import BUILD, BenchError, Json, run_program
from tests.bench.report import Report, number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--filter", default=".", metavar="REGEX", help="run only what matches, as KERNEL/INPUT"
    )
    parser.add_argument(
        "--seconds", type=float, default=0.2, help="the least time for each (default %(default)s)"
    )


def run(arguments: argparse.Namespace) -> int:
    output = run_program(
        BUILD / "tests" / "kernel_benchmark",
        "--benchmark_format=json",
        f"--benchmark_filter={arguments.filter}",
        f"--benchmark_min_time={arguments.seconds}",
    )
    if not output:
        raise BenchError(f"no benchmark matches {arguments.filter!r}")
    results = json.loads(output)["benchmarks"]

    report = Report("kernels", "The kernels")
    report.text(
        "One thread. A product's bytes are those of the matrix as stored. Memory read is memchr "
        "over as many. Matrices have 10,000 rows, and 256 columns for FillGram. In a sparse one 2% "
        "of the entries are nonzero, and only those count as operations."
    )
    report.table(["Kernel", "Input", "Microseconds", "GB/s", "GFLOP/s"], map(_row, results))
    report.finish(results)
    return 0


def _row(result: Json) -> list[str]:
    rates = (number(result[key] / 1e9) if key in result else "" for key in ("bytes", "flops"))
    return [*result["name"].split("/"), number(result["real_time"] / 1000), *rates]
