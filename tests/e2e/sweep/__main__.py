"""Runs the sweep on every core, prints each fault, and exits 1 if a convex problem has one."""

import argparse
import os
import sys
import tempfile
import warnings
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import scnpg
from harness import Server
from sweep.block_cases import FIRST_BLOCK_SEED
from sweep.cases import FIRST_SKEWED_SEED
from sweep.refit_cases import FIRST_REFIT_SEED
from sweep.search_cases import FIRST_SEARCH_SEED
from sweep.trial import run_trial


def main():
    parser = argparse.ArgumentParser(prog="tests/run sweep", description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=2400, help="how many seeds")
    parser.add_argument("--skewed", type=int, default=600, help="how many more, for skewed losses")
    parser.add_argument(
        "--blocks", type=int, default=600, help="how many more, for several outputs, Cox and groups"
    )
    parser.add_argument(
        "--search", type=int, default=400, help="how many more, for the search, ridges and limits"
    )
    parser.add_argument(
        "--refits", type=int, default=300, help="how many more, for relaxed fits and criteria"
    )
    parser.add_argument("--workers", type=int, default=os.cpu_count(), help="how many cores to use")
    arguments = parser.parse_args()

    counts = {
        0: arguments.count,
        FIRST_SKEWED_SEED: arguments.skewed,
        FIRST_BLOCK_SEED: arguments.blocks,
        FIRST_SEARCH_SEED: arguments.search,
        FIRST_REFIT_SEED: arguments.refits,
    }
    seeds = [start + arguments.first + k for start, count in counts.items() for k in range(count)]

    warnings.simplefilter("ignore", UserWarning)
    workers = arguments.workers
    tally, trials = Counter(), []
    with tempfile.TemporaryDirectory() as folder:
        server = Server(Path(folder), SCNPG_WORKERS=workers)
        try:
            with scnpg.Client(server.address) as client, ThreadPoolExecutor(workers + 1) as pool:
                for trial in pool.map(lambda seed: run_trial(client, seed), seeds):
                    trials.append(trial)
                    tally[trial.convex, bool(trial.faults)] += 1
                    for fault in trial.faults:
                        print(f"{trial.title}: {fault}", flush=True)
        finally:
            server.stop()

    for convex, kind in [(True, "convex"), (False, "nonconvex")]:
        faulty = tally[convex, True]
        print(f"{faulty} of {faulty + tally[convex, False]} {kind} problems have a fault.")
    print(f"Solving took {sum(trial.seconds for trial in trials):.0f} s. The slowest:")
    for trial in sorted(trials, key=lambda trial: -trial.seconds)[:5]:
        print(f"  {trial.seconds:.1f} s, {trial.title}")
    return 1 if tally[True, True] else 0


if __name__ == "__main__":
    sys.exit(main())
