"""L0Learn: coordinate descent with swaps along a path, in a Python of its own."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from tests.bench.base import ROOT, Array, BenchError, Matrix, run_program
from tests.bench.peers.session import Session

PYTHON = ROOT / "build" / "venv" / "l0learn" / "bin" / "python"


def version() -> str:
    if not PYTHON.exists():
        raise BenchError("it needs Python 3.10, which L0LEARN_PYTHON can name")
    program = "import importlib.metadata, l0learn; print(importlib.metadata.version('l0learn'))"
    return run_program(PYTHON, "-I", "-c", program).strip()


def supports(x: Array, y: Array, sizes: Sequence[int], intercept: bool) -> list[Matrix]:
    """A path of lambdas can skip a size, so the smaller sets count too."""
    session = _session()
    session.send([len(y), max(sizes), intercept], x.ravel("F"), y)
    path = session.receive().reshape(-1, x.shape[1])
    return [np.flatnonzero(row) for row in path if np.count_nonzero(row) <= max(sizes)]


@cache
def _session() -> Session:
    return Session(Path(__file__).with_name("serve.py"), python=PYTHON)
