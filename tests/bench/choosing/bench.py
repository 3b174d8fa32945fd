"""What the parts share: the server, seeded problems, and ways to sum up trials."""

import contextlib
import math
import statistics
import tempfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tests.bench.base import Array, Json
from tests.bench.service import Service

PROBLEMS = 100


@dataclass(frozen=True)
class Bench:
    service: Service
    workers: int
    seed: int
    scale: float

    @property
    def problems(self) -> int:
        """A standard error needs two."""
        return max(math.ceil(PROBLEMS * self.scale), 2)

    def random(self, label: str) -> np.random.Generator:
        return np.random.default_rng([self.seed, zlib.crc32(label.encode())])

    def simulate(self, label: str, trial: Callable[[np.random.Generator], Json]) -> list[Json]:
        """Runs the trials on all cores, each with random numbers of its own."""
        with ThreadPoolExecutor(self.workers) as pool:
            return list(pool.map(trial, self.random(label).spawn(self.problems)))

    @contextlib.contextmanager
    def files(self, x: Array, **lists: Array) -> Iterator[list[object]]:
        """Yields the words of a command for the features, and for a flag with each list."""
        with tempfile.TemporaryDirectory(dir=self.service.folder) as name:
            folder = Path(name)
            np.save(folder / "x.npy", x)
            words: list[object] = [folder / "x.npy"]
            for flag, values in lists.items():
                np.savetxt(folder / flag, values, fmt="%.17g")
                words += [f"--{flag.replace('_', '-')}", folder / flag]
            yield words


def mean_and_error(values: Iterable[float]) -> tuple[float, float]:
    listed = list(values)
    return statistics.fmean(listed), statistics.stdev(listed) / math.sqrt(len(listed))


def plus_minus(values: Iterable[float], digits: int) -> str:
    mean, error = mean_and_error(values)
    return f"{mean:.{digits}f} ± {error:.{digits}f}"
