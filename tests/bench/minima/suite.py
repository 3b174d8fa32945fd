"""Measures the minima of nonconvex problems, with and without the local search.

All problems are generated. The parts measure the following.

The global minimum: all supports of small l0 problems are enumerated. Their features have
correlations of up to 0.95, and there are three levels of noise. A peer is judged by the best refit
of all the supports that it proposes, and L0Learn cannot be given a size.

Beside skglm: least squares under MCP or SCAD at one lambda. skglm is compiled beforehand and has a
tolerance of 1e-6. Ratios of times are geometric means.

Paths: the time of 40 default paths with and without the search, and how often one of 120 is at most
0.1% above a single solve at the same lambda.

Exact recovery: on the paper's two designs, a signal counts as recovered at a relative error below
1e-3. Penalties other than l0 have a lambda ratio of 1e-4.

Prediction: five folds choose a model for data with 8 true features, in 18 trials, and it is scored
on fresh rows. The difference that the search makes has a standard error of up to 0.02, 0.05 and
0.13 at the three levels of signal, from the weakest to the strongest.
"""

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
