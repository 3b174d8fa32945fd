"""Times default paths and cross-validations beside the peers at their own defaults.

Every solver standardizes the data, runs on one thread, and chooses its own grid. adelie's grid ends
at 0.01 lambda_max or sooner and scikit-learn's at 0.001, so on tall data they skip the costly part
that glmnet and scnpg follow down to 0.0001. Under MCP and SCAD, skglm gets standardized data and
follows scnpg's grid at its own default tolerance.

scnpg's time runs from the Python call to the result in hand, with the data already uploaded. A job
that takes under 1.5 s is repeated, and its median counts. Beside each time, the tables give the
number of lambdas that the solver returned for all rows, and its largest KKT violation at any of
them, over lambda_max. On the ridge path, glmnet's violation comes from its first lambda, where it
returns 0.

The solver's constants are tuned on `--set tuning`. The generated data of the reporting set, its
subset of news20 and its labels of MNIST are kept out of all tuning. Its five other public tables
were in view.
"""

import argparse
import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import scnpg
from tests.bench.base import OUTPUT, add_subsets, say
from tests.bench.defaults import checks, tables
from tests.bench.defaults.cases import SETS, Case
from tests.bench.defaults.race import Entry, Ours, Race, judge, repeated, run_peer
from tests.bench.peers import Peers
from tests.bench.problem import Problem
from tests.bench.report import Report, save_json
from tests.bench.service import Service

PEERS = ("glmnet", "adelie", "scikit-learn", "skglm")
TASKS = ("path", "cv")
FOLDS = 10
# glmnet is the yardstick, and is always waited for.
GLMNET_SECONDS = 900


def add_arguments(parser: argparse.ArgumentParser) -> None:
    numbers = sorted(SETS["reporting"])
    parser.add_argument(
        "--set", choices=SETS, default="reporting", help="never tune on the default, reporting"
    )
    add_subsets(parser, cases=numbers, tasks=TASKS, peers=PEERS, checks=checks.CHECKS)
    parser.add_argument(
        "--cap", type=float, default=20, help="the seconds after which a peer but glmnet is stopped"
    )
    parser.add_argument(
        "--reuse", action="store_true", help="take the peers' stored times, where there are any"
    )


def run(arguments: argparse.Namespace) -> int:
    peers = Peers(name for name in arguments.peers if name != "none")
    report = Report(f"defaults-{arguments.set}", f"At the defaults, on the {arguments.set} set")
    report.text(peers.describe() + " Stored times of theirs were reused." * arguments.reuse)
    cases = SETS[arguments.set]
    with Service.start(workers=2) as service, scnpg.Client(service.address) as client:
        runner = _Runner(arguments, peers, client)
        numbers = [int(number) for number in arguments.cases if number != "none"]
        races = [race for number in numbers for race in runner.races(number, cases[number])]
        tables.add_races(report, races)
        for name, check in checks.CHECKS.items():
            if name in arguments.checks:
                check(report, client, cases)
    report.finish(races)
    return 0


@dataclass(frozen=True)
class _Runner:
    arguments: argparse.Namespace
    peers: Peers
    client: scnpg.Client

    def races(self, number: int, case: Case) -> Iterator[Race]:
        problem = case.problem()
        ours = Ours(self.client, problem)
        ours.run("path", count=2, min_ratio=0.9)
        rows, columns = problem.data.x.shape
        title = f"{case.name}, {rows:,} x {columns:,}"
        for task in TASKS if case.convex else TASKS[:1]:
            if task not in self.arguments.tasks:
                continue
            entry = judge(problem, repeated(partial(ours.fit, task)))
            asked = problem.with_folds(FOLDS) if task == "cv" else problem
            others = dict(self._peers(asked, f"{self.arguments.set}-{number}-{task}"))
            say(f"{number} {task}: {entry} {others}")
            yield Race(number, title, case.model, case.convex, task, entry, others)

    def _peers(self, problem: Problem, key: str) -> Iterator[tuple[str, Entry | str]]:
        for name, module in self.peers.modules.items():
            for contender in module.at_defaults(problem):
                stored = OUTPUT / "defaults" / f"{key}-{name}.json"
                if not (self.arguments.reuse and stored.exists()):
                    cap = GLMNET_SECONDS if name == "glmnet" else self.arguments.cap
                    save_json(stored, run_peer(contender, problem, cap))
                entry = json.loads(stored.read_text())
                yield name, entry if isinstance(entry, str) else Entry(**entry)
