"""Progress bars through tqdm, which picks the form for a terminal or a notebook."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any, Self

from scnpg._extras import require
from scnpg.v1 import job_pb2


def _bar(**settings: object) -> Any:
    return require("tqdm.auto", "tqdm").tqdm(**settings)


@contextlib.contextmanager
def upload_bar(shown: bool, total: int | None) -> Iterator[Callable[[int], object]]:
    """Yields a function to call with each count of bytes that has been sent."""
    if not shown:
        yield lambda _: None
        return
    with _bar(desc="upload", total=total, unit="B", unit_scale=True, leave=False) as bar:
        yield bar.update


def _points_of(spec: job_pb2.JobSpec) -> int:
    """The most steps of the bar that one of the job's paths takes, or 0 without a path."""
    if spec.HasField("stability"):
        # A half ends as soon as it has its picks, which is seldom far along its grid.
        return 1
    for task in ("path", "cross_validation"):
        if spec.HasField(task):
            # A grid of sizes has no count.
            return int(getattr(spec, task).grid.count or spec.problem.max_support + 1)
    return 0


class JobBar:
    """It counts the solves of grids, a stability selection's paths, or else the iterations."""

    def __init__(self, label: str, resolved: job_pb2.JobSpec) -> None:
        self._points = _points_of(resolved)
        self._counts_paths = resolved.HasField("stability")
        # The first iteration says how many paths there really are, which a tuning multiplies.
        paths = 0 if self._counts_paths else 1 + resolved.cross_validation.fold_count
        self._bar = _bar(desc=label, total=paths * self._points or None)
        self._begun: set[tuple[int, int, int]] = set()
        self._moves = 0
        self._figures = self._waiting_reason = ""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._bar.__exit__(*error)

    def show(self, step: job_pb2.Iteration) -> None:
        self._begun.add((step.part, step.fold, 0 if self._counts_paths else step.lambda_index))
        self._moves += step.search_moves
        figures = f"objective={step.objective:.8g}, kkt={step.kkt:.1e}, support={step.support_size}"
        if self._moves:
            figures += f", search_moves={self._moves}"
        if step.part_count:
            self._bar.total = step.part_count * self._points
        if self._counts_paths:
            self._bar.unit = "path"
        elif self._points:
            self._bar.unit = "size" if step.HasField("max_support") else "λ"
        self._figures = figures
        self._annotate()
        self._bar.update((len(self._begun) if self._points else step.iteration) - self._bar.n)

    def show_waiting(self, reason: str) -> None:
        """An empty reason ends the wait."""
        if reason != self._waiting_reason:
            self._waiting_reason = reason
            self._annotate()
            self._bar.refresh()

    def _annotate(self) -> None:
        reason = self._waiting_reason
        # A terminal has no room for a reason beside the bar.
        self._bar.bar_format = "{desc}{postfix}" if reason else None
        self._bar.set_postfix_str(f"waiting: {reason}" if reason else self._figures, refresh=False)

    def fill(self) -> None:
        """Shows that nothing is left to do. A grid may end early, as at `max_support`."""
        if self._points:
            self._bar.total = self._bar.n
