"""What the parts share: the server, the peers, the seed, and ways to sum up trials."""

import math
import warnings
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle, islice
from types import ModuleType
from typing import Any, Literal, TypeVar

import numpy as np

import scnpg
from tests.bench.base import Array, Json, Matrix
from tests.bench.peers import SUBSET_MODULES, Peers

Setting = TypeVar("Setting")

# Our two ways to run, by their names in the tables.
SEARCH, PLAIN = "scnpg", "Without the search"
WAYS: dict[str, Json] = {SEARCH: {}, PLAIN: {"search": False}}
# No job should come near it. One that does is reported as not converged.
TIME_LIMIT = 60
# Objectives that differ by a smaller share are the same minimum.
SAME = 1e-7


@dataclass(frozen=True)
class Bench:
    client: scnpg.Client
    peers: Peers
    seed: int
    scale: float

    @property
    def subset_peers(self) -> dict[str, ModuleType]:
        return {name: each for name, each in self.peers.modules.items() if name in SUBSET_MODULES}

    def scaled(self, count: int) -> int:
        return max(math.ceil(count * self.scale), 1)

    def trials(
        self, part: str, settings: Iterable[Setting], count: int
    ) -> Iterator[tuple[Setting, np.random.Generator]]:
        """Takes the settings in turn, in a seeded order, each with random numbers of its own."""
        random = np.random.default_rng([self.seed, zlib.crc32(part.encode())])
        listed = list(settings)
        for place in islice(cycle(random.permutation(len(listed))), self.scaled(count)):
            yield listed[place], random.spawn(1)[0]

    def run(
        self, task: Literal["solve", "path", "cv"], data: scnpg.Dataset, **options: Any
    ) -> scnpg.Result:
        with warnings.catch_warnings(action="ignore"):
            job = self.client.submit(data, task=task, **{"time_limit": TIME_LIMIT, **options})
            result = job.result()
        job.delete()
        return result


def refit(x: Array, y: Array, support: Matrix) -> tuple[float, Array]:
    """The mean squared loss and the coefficients of least squares on some of the features."""
    coefficients = np.zeros(x.shape[1])
    coefficients[support] = np.linalg.lstsq(x[:, support], y, rcond=None)[0]
    return float(np.mean((y - x @ coefficients) ** 2) / 2), coefficients


def slices(trials: Sequence[Json], *keys: str) -> Iterator[tuple[str, Sequence[Json]]]:
    """All the trials, and then those with each value of each key."""
    yield "**All**", trials
    for key in keys:
        for value in sorted({trial[key] for trial in trials}):
            yield f"{key.capitalize()}: {value}", [each for each in trials if each[key] == value]


def share(verdicts: Iterable[object]) -> float:
    listed = list(map(bool, verdicts))
    return sum(listed) / len(listed) if listed else math.nan


def percent(verdicts: Iterable[object]) -> str:
    value = share(verdicts)
    return "" if math.isnan(value) else f"{value:.1%}"
