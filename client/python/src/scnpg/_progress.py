"""Progress bars through tqdm, which picks the form for a terminal or a notebook."""

import contextlib
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, Self

from scnpg._extras import require

if TYPE_CHECKING:
    from scnpg._job import Step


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


class JobBar:
    """It counts the `solves` of a grid, or without one the iterations."""

    def __init__(self, label: str, solves: int | None) -> None:
        self._bar = _bar(desc=label, total=solves)
        self._has_grid = bool(solves)
        self._begun: set[tuple[int, int]] = set()
        self._moves = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._bar.__exit__(*error)

    def show(self, step: "Step") -> None:
        self._begun.add((step.fold, step.lambda_index))
        self._moves += step.search_moves
        figures = f"objective={step.objective:.8g}, kkt={step.kkt:.1e}, support={step.support_size}"
        if self._moves:
            figures += f", search_moves={self._moves}"
        if self._has_grid:
            self._bar.unit = "λ" if step.max_support is None else "size"
        self._bar.set_postfix_str(figures, refresh=False)
        self._bar.update((len(self._begun) if self._has_grid else step.iteration) - self._bar.n)

    def fill(self) -> None:
        """Shows that nothing is left to do. A grid may end early, as at `max_support`."""
        if self._has_grid:
            self._bar.total = self._bar.n
