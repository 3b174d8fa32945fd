"""A peer in another interpreter.

An R script finds `send` and `receive` of session.R already defined.
"""

import subprocess
import weakref
from pathlib import Path

import numpy as np

from tests.bench.base import Array, BenchError, Matrix


class Session:
    """A script, to and from which vectors of doubles travel with their length in front."""

    def __init__(self, script: Path, *arguments: str, python: Path | None = None) -> None:
        """The script is in R, unless `python` names its interpreter."""
        in_r = ["Rscript", "-e", f"source('session.R'); source({str(script)!r})"]
        command = [*([str(python), "-I", str(script)] if python else in_r), *arguments]
        self._name = script.name
        process = subprocess.Popen(
            command, cwd=Path(__file__).parent, stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        assert process.stdin is not None
        assert process.stdout is not None
        self._input, self._output = process.stdin, process.stdout
        # The script ends when its input does.
        weakref.finalize(self, process.communicate)

    def send(self, *vectors: Matrix) -> None:
        for vector in vectors:
            self._input.write(np.float64(len(vector)).tobytes())
            self._input.write(np.ascontiguousarray(vector, dtype=np.float64).data)
        self._input.flush()

    def receive(self) -> Array:
        header = self._output.read(8)
        if not header:
            raise BenchError(f"{self._name} ended without an answer")
        return np.frombuffer(self._output.read(8 * int(np.frombuffer(header)[0])))
