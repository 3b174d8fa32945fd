"""Measures the minima of nonconvex problems, with and without the local search."""

import argparse

import scnpg
from tests.bench.base import add_subsets
from tests.bench.minima import beside_skglm, cost, enumerable, paths, prediction, recovery
from tests.bench.minima.bench import Bench
from tests.bench.parts import add_part_flags, measure_parts
from tests.bench.peers import SUBSET_MODULES, Peers
from tests.bench.report import Report
from tests.bench.service import Service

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
    add_part_flags(parser, PARTS)
    add_subsets(parser, peers=PEERS)


def run(arguments: argparse.Namespace) -> int:
    peers = Peers(name for name in arguments.peers if name != "none")
    report = Report("minima", "The minima of nonconvex problems")
    report.text(f"{peers.describe()} The seed is {arguments.seed}.")
    with Service.start() as service, scnpg.Client(service.address) as client:
        bench = Bench(client, peers, arguments.seed, arguments.scale)
        measurements = measure_parts(PARTS, arguments.parts, bench, report)
    report.finish(measurements)
    return 0
