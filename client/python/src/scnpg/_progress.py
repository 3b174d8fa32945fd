"""Progress bars through tqdm, which picks the form for a terminal or a notebook."""

import contextlib
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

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


@contextlib.contextmanager
def job_bar(label: str, lambdas: int | None) -> Iterator[Callable[["Step"], None]]:
    """Yields a function to call with each step. It counts `lambdas`, or else iterations."""
    with _bar(desc=label, total=lambdas, unit="λ" if lambdas else "it") as bar:
        begun: set[tuple[int, int]] = set()

        def show(step: "Step") -> None:
            begun.add((step.fold, step.lambda_index))
            figures = (
                f"objective={step.objective:.8g}, kkt={step.kkt:.1e}, support={step.support_size}"
            )
            bar.set_postfix_str(figures, refresh=False)
            bar.update((len(begun) if lambdas else step.iteration) - bar.n)

        yield show
