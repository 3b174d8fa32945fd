"""Picks a suite and runs it."""

import argparse
import signal
import sys

from tests.bench import dashboard, estimators, reading, scale, slurm, upload
from tests.bench.agreement import suite as agreement
from tests.bench.base import BenchError
from tests.bench.choosing import suite as choosing
from tests.bench.defaults import suite as defaults
from tests.bench.kernels import suite as kernels
from tests.bench.load import suite as load
from tests.bench.minima import suite as minima
from tests.bench.models import suite as models
from tests.bench.paper import suite as paper
from tests.bench.speed import suite as speed

# Each has a docstring, `add_arguments(parser)` and `run(arguments)`, which returns the exit status.
SUITES = {
    "peers": speed,
    "defaults": defaults,
    "models": models,
    "minima": minima,
    "choosing": choosing,
    "kernels": kernels,
    "scale": scale,
    "agreement": agreement,
    "paper": paper,
    "load": load,
    "reading": reading,
    "upload": upload,
    "estimators": estimators,
    "slurm": slurm,
    "dashboard": dashboard,
}
DEFAULT = "peers"


def main(words: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="tests/run bench",
        description="Each suite prints its tables, and saves them in build/bench with its raw "
        f"measurements and figures. The default suite is {DEFAULT}.",
        epilog="SCNPG_TEST_DATA names the folder of public data. Its default is ../shared/data.",
    )
    commands = parser.add_subparsers(metavar="SUITE")
    for name, suite in SUITES.items():
        description = suite.__doc__ or ""
        command = commands.add_parser(
            name,
            help=description.partition("\n")[0],
            description=description,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        suite.add_arguments(command)
        command.set_defaults(run=suite.run)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help")):
        words = [DEFAULT, *words]
    arguments = parser.parse_args(words)
    # As Ctrl-C does, SIGTERM then stops the servers and peers on its way out.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return int(arguments.run(arguments))
    except BenchError as error:
        print(f"bench: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
