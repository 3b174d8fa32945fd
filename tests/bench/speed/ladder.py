"""Finds a solver's fastest run that reaches an accuracy, on a ladder of its own tolerances."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from tests.bench.base import checksum
from tests.bench.checker import Quality
from tests.bench.peers.worker import PeerError
from tests.bench.problem import Fit

LONGEST_SECONDS = 40.0
SHORT_SECONDS = 1.0


@dataclass(frozen=True)
class Run:
    contender: str
    tolerance: float
    # For a run that was cut short, the cap.
    seconds: float
    # The checker's verdict and a checksum of the answer, if there was one.
    kkt: float | None = None
    objective: float | None = None
    support: int | None = None
    checksum: int | None = None
    error: str | None = None

    @property
    def capped(self) -> bool:
        return self.kkt is None and self.error is None

    def reaches(self, accuracy: float) -> bool:
        return self.kkt is not None and self.kkt <= accuracy


def fastest(runs: Iterable[Run], accuracy: float) -> Run | None:
    reached = (run for run in runs if run.reaches(accuracy))
    return min(reached, key=lambda run: run.seconds, default=None)


def time_cap(seconds_to_beat: float) -> float:
    """Always above the time to beat, so a cap never hides the fastest peer."""
    return min(4 * seconds_to_beat + 0.1, seconds_to_beat + 2, LONGEST_SECONDS)


class Climb:
    """One contender's runs on one problem. `solve` takes a tolerance and a time cap."""

    def __init__(
        self,
        name: str,
        solve: Callable[[float, float], Fit],
        ladder: Sequence[float],
        judge: Callable[[Fit], Quality],
        rivals: Sequence[Run] = (),
    ) -> None:
        self._name = name
        self._solve = solve
        self._ladder = ladder
        self._judge = judge
        self._rivals = rivals
        self._rungs: dict[int, Run] = {}
        self._runs: list[Run] = []

    def to(self, accuracies: Sequence[float]) -> list[Run]:
        """Returns every run that it made."""
        cap = time_cap(self._time_to_beat(min(accuracies)))
        for accuracy in accuracies:
            while (rung := self._next_rung(accuracy, cap)) is not None:
                self._rungs[rung] = self._run(self._ladder[rung], cap)
            if best := fastest(self._runs, accuracy):
                contends = best.seconds < 1.2 * self._time_to_beat(accuracy)
                wanted = 3 if best.seconds < SHORT_SECONDS else 2 if contends else 1
                for _ in range(wanted - sum(run.tolerance == best.tolerance for run in self._runs)):
                    self._run(best.tolerance, cap)
        return self._runs

    def _time_to_beat(self, accuracy: float) -> float:
        leader = fastest(self._rivals, accuracy)
        return leader.seconds if leader else math.inf

    def _next_rung(self, accuracy: float, cap: float) -> int | None:
        """Closes in on the loosest tolerance that is enough, while that can still matter."""
        if not self._rungs:
            return 0
        # From `high` on a tolerance is enough or gives no answer. At `low` it falls short.
        ends = (k for k, run in self._rungs.items() if run.kkt is None or run.reaches(accuracy))
        high = min(ends, default=len(self._ladder))
        low = max((k for k in self._rungs if k < high), default=-1)
        if high == low + 1:
            return None
        short = self._rungs[low]
        assert short.kkt is not None
        # A tighter tolerance takes no less time. Its figure is worth having only if it comes soon.
        slow = short.seconds > self._time_to_beat(accuracy)
        if slow and (short.seconds > cap / 2 or (high in self._rungs and self._rungs[high].capped)):
            return None
        if high in self._rungs:
            return (low + high + 1) // 2
        digits_missing = math.log10(short.kkt / accuracy)
        return min(low + max(int(digits_missing * self._rungs_per_digit()), 1), high - 1)

    def _rungs_per_digit(self) -> float:
        """By the runs so far: 1 for a tolerance on the gradient, up to 2 for one on its square."""
        (first, loose), *_, (last, tight) = sorted(self._rungs.items()) * 2
        if not (loose.kkt and tight.kkt and tight.kkt < loose.kkt):
            return 1
        return min(max((last - first) / math.log10(loose.kkt / tight.kkt), 1), 2)

    def _run(self, tolerance: float, cap: float) -> Run:
        try:
            fit = self._solve(tolerance, cap)
            quality = self._judge(fit)
            answer = (fit.coefficients.data, fit.coefficients.indices, fit.intercepts, fit.curve)
            digest = checksum(*(part for part in answer if part is not None))
            run = Run(self._name, tolerance, fit.seconds, **vars(quality), checksum=digest)
        except TimeoutError:
            run = Run(self._name, tolerance, cap)
        except (PeerError, ValueError) as error:
            run = Run(self._name, tolerance, 0, error=str(error))
        self._runs.append(run)
        return run
