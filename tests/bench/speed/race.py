"""Measures one case: scnpg in each of its settings, and each peer."""

import json
import time
from dataclasses import dataclass, field
from functools import partial

from tests.bench.base import OUTPUT, BenchError, say
from tests.bench.checker import check
from tests.bench.kernels.yardstick import product_seconds
from tests.bench.peers import Peers
from tests.bench.peers.contender import decades
from tests.bench.peers.worker import Worker
from tests.bench.problem import Fit, Problem
from tests.bench.report import milliseconds, save_json
from tests.bench.service import Service
from tests.bench.speed.cases import CASES, Case
from tests.bench.speed.ladder import Climb, Run, fastest

# The sooner the fastest peer has run, the sooner the others can be cut short.
FAVOURITES_ON_PATHS = ("glmnet", "adelie")


@dataclass
class Race:
    number: int
    # The time of one product A'r by Eigen.
    pass_seconds: float
    ours: list[Run] = field(default_factory=list)
    ours_avx2: list[Run] = field(default_factory=list)
    ours_two_threads: list[Run] = field(default_factory=list)
    peak_bytes: int | None = None
    # A peer that cannot fit the model has no runs.
    peers: dict[str, list[Run]] = field(default_factory=dict)

    @property
    def case(self) -> Case:
        return CASES[self.number]

    def leader(self, accuracy: float) -> tuple[str, Run] | None:
        """The fastest peer, and its run."""
        bests = [(name, fastest(runs, accuracy)) for name, runs in self.peers.items()]
        reached = [(name, run) for name, run in bests if run]
        return min(reached, key=lambda entry: entry[1].seconds, default=None)


def run_race(number: int, peers: Peers, reuse: bool) -> Race:
    case = CASES[number]
    say(f"Case {number}: {case.title}")
    store = OUTPUT / "peers" / f"case-{number}.json"
    stored = json.loads(store.read_text()) if store.exists() else {}
    if reuse and not stored:
        raise BenchError(f"no peer's times are stored for case {number}. Run it without --reuse")

    problem = case.problem()
    race = Race(number, product_seconds(problem.data.x))
    # A server for each case, so that its peak memory is that of the case.
    with Service.start(workers=2) as service:
        race.ours = _run_ours("scnpg", service, case, problem)
        if case.memory:
            race.peak_bytes = service.peak_bytes()
        if case.two_threads:
            race.ours_two_threads = _run_ours("two threads", service, case, problem, threads=2)
    with Service.start(SCNPG_SIMD="avx2") as service:
        race.ours_avx2 = _run_ours("AVX2", service, case, problem)

    if reuse:
        kept = (name for name in peers.modules if name in stored)
        race.peers = {name: [Run(**run) for run in stored[name]] for name in kept}
    else:
        _run_peers(race, peers, problem)
        save_json(store, stored | race.peers)
    return race


def _run_ours(
    name: str, service: Service, case: Case, problem: Problem, threads: int = 1
) -> list[Run]:
    def solve(tolerance: float, cap: float) -> Fit:
        fit = service.solve(problem, "--tol", tolerance, "--threads", threads, "--time-limit", cap)
        if fit.seconds >= cap:
            raise TimeoutError
        return fit

    return _climb(Climb(name, solve, decades(3, 13), partial(check, problem)), name, case)


def _run_peers(race: Race, peers: Peers, problem: Problem) -> None:
    favourites = FAVOURITES_ON_PATHS if race.case.path else ()
    judge = partial(check, problem)
    rivals: list[Run] = []
    for name in sorted(peers.modules, key=lambda name: name not in favourites):
        race.peers[name] = []
        for contender in peers.modules[name].contenders(problem):
            with Worker(contender, problem) as worker:
                climb = Climb(contender.name, worker.solve, contender.ladder, judge, rivals)
                runs = _climb(climb, f"{name}, {contender.name}", race.case)
            race.peers[name] += runs
            rivals += runs


def _climb(climb: Climb, label: str, case: Case) -> list[Run]:
    start = time.monotonic()
    runs = climb.to(case.accuracies)
    bests = [fastest(runs, accuracy) for accuracy in case.accuracies]
    times = " / ".join(milliseconds(best.seconds) if best else "-" for best in bests)
    errors = "".join(f"; {error}" for error in {run.error for run in runs if run.error})
    say(f"  {label}: {times} ms ({len(runs)} runs, {time.monotonic() - start:.1f} s{errors})")
    return runs
