"""Measures the minima of nonconvex problems, with and without the local search."""

import argparse
import time

import scnpg
from tests.bench.base import Json, add_subsets, say
from tests.bench.minima import beside_skglm, cost, enumerable, paths, prediction, recovery
from tests.bench.minima.bench import Bench
from tests.bench.peers import SUBSET_MODULES, Peers
from tests.bench.report import Report
from tests.bench.service import Service

# Each adds its section to the report, and returns its raw measurements.
PARTS = {
    "global": enumerable.measure,
    "paths": paths.measure,
    "skglm": beside_skglm.measure,
    "time": cost.measure,
    "recovery": recovery.measure,
    "prediction": prediction.measure,
}
PEERS = (*SUBSET_MODULES, "skglm")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_subsets(parser, parts=PARTS, peers=PEERS)
    parser.add_argument(
        "--seed", type=int, default=0, help="draws other problems; never tune on the default, 0"
    )
    parser.add_argument(
        "--scale", type=float, default=1, help="multiplies the number of problems, as in 0.1"
    )


def run(arguments: argparse.Namespace) -> int:
    peers = Peers(name for name in arguments.peers if name != "none")
    report = Report("minima", "The minima of nonconvex problems")
    report.text(f"{peers.describe()} The seed is {arguments.seed}.")
    measurements: Json = {}
    with Service.start() as service, scnpg.Client(service.address) as client:
        bench = Bench(client, peers, arguments.seed, arguments.scale)
        for name, measure in PARTS.items():
            if name in arguments.parts:
                start = time.perf_counter()
                measurements[name] = measure(bench, report)
                say(f"The part {name!r} took {time.perf_counter() - start:.0f} s.")
    report.finish(measurements)
    return 0
