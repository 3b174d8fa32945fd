"""Times scnpg beside the solvers that people use today.

A time is that of a solver's fastest run, on one thread, whose largest KKT violation is below 1e-6
or 1e-10 times lambda_max. A path or a cross-validation must reach 1e-6 at every lambda of the fit
to all rows. scnpg's time includes standardization, and in a cross-validation the scoring. The peers
get their data standardized and in their own layout.

The tables also give scnpg's time in passes. A pass is the time of one product A'r in double
precision by Eigen.
"""

import argparse

from tests.bench.base import list_of
from tests.bench.peers import MODULES, Peers
from tests.bench.report import Report
from tests.bench.speed import tables
from tests.bench.speed.cases import CASES
from tests.bench.speed.race import run_race


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--cases",
        type=list_of(CASES),
        default=list(CASES),
        metavar="N,...",
        help="; ".join(f"{number}: {case.title}" for number, case in CASES.items()),
    )
    parser.add_argument(
        "--peers",
        type=list_of(MODULES),
        default=list(MODULES),
        metavar="NAME,...",
        help=f"some of {', '.join(MODULES)}",
    )
    parser.add_argument(
        "--reuse", action="store_true", help="run only scnpg, against the peers' stored times"
    )


def run(arguments: argparse.Namespace) -> int:
    peers = Peers(arguments.peers)
    races = [run_race(int(number), peers, arguments.reuse) for number in arguments.cases]

    report = Report("peers", "scnpg beside its peers")
    report.text(peers.describe() + " Their times are from an earlier run." * arguments.reuse)
    tables.add_headline(report, races)
    tables.add_peers(report, races)
    tables.add_objectives(report, races)
    tables.add_settings(report, races)
    tables.add_figure(report, races)
    report.finish(races)
    return 0
