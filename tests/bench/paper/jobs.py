"""The jobs of an experiment, and a journal that keeps their results through an interruption."""

import contextlib
import json
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tests.bench.base import Array, Json, say
from tests.bench.service import Service

METHODS = {"pg": "PG", "manacc": "ManAcc", "scn-pg": "SCN-PG", "ascn-pg": "ASCN-PG"}
BASELINES = ("pg", "manacc")
HISTORY = ("support_size", "subspace_size", "kkt")


@dataclass(frozen=True)
class Plan:
    trials: int
    baseline_trials: int
    real_trials: int
    # Fewer settings of each experiment.
    quick: bool

    @property
    def shared_trials(self) -> int:
        """Those that all four methods run."""
        return min(self.trials, self.baseline_trials)

    def trials_of(self, method: str) -> int:
        return self.shared_trials if method in BASELINES else self.trials

    def runs(self) -> Iterator[tuple[int, str]]:
        """Each trial, with each method that runs it."""
        for trial in range(self.trials):
            yield from ((trial, method) for method in METHODS if trial < self.trials_of(method))

    def describe(self) -> str:
        return (
            f"Trials of each setting: {self.trials} for SCN-PG and ASCN-PG, and "
            f"{self.shared_trials} for PG and ManAcc."
        )


@dataclass(frozen=True)
class Job:
    # What tells the experiment's problems apart.
    setting: tuple[object, ...]
    method: str
    # It seeds the data and the start, so all methods meet the same problem.
    trial: int
    # The data and the model, as `scnpg solve` takes them. A tuple is a dataset to upload.
    words: tuple[object, ...]
    keep_history: bool = False

    @property
    def key(self) -> str:
        return " ".join(map(str, (*self.setting, self.method, self.trial)))

    def run(self, service: Service) -> Json:
        words = [service.upload(*word) if isinstance(word, tuple) else word for word in self.words]
        # The paper's rule takes the Newton methods to the rounding floor, so `auto` goes there too.
        words += ["--tol", 0] if self.method == "auto" else ["--preset", "paper"]
        words += ["--method", self.method, "--seed", self.trial]
        result = service.job("solve", *words, progress=self.keep_history)
        del result["coefficients"]
        if progress := result.pop("progress", None):
            result["history"] = {key: [line.get(key, 0) for line in progress] for key in HISTORY}
        return result


class Results:
    def __init__(self, entries: Sequence[tuple[Job, Json]]) -> None:
        self.entries = entries

    def of(self, method: str, *setting: object, trials: int | None = None) -> "Results":
        """One method's results in the first `trials`, where the setting starts with `setting`."""
        return Results(
            [
                (job, result)
                for job, result in self.entries
                if job.method == method
                and job.setting[: len(setting)] == setting
                and (trials is None or job.trial < trials)
            ]
        )

    def __len__(self) -> int:
        return len(self.entries)

    def __getitem__(self, key: str) -> Array:
        """That figure of each result. One that is not finite counts as infinite."""
        return np.array([np.inf if r.get(key) is None else r[key] for _, r in self.entries], float)

    def histories(self, key: str) -> list[Array]:
        return [np.array(r["history"][key], float) for _, r in self.entries if "history" in r]

    def describe_endings(self) -> str:
        """Names the runs that something other than their stop rule ended."""
        endings = Counter(
            f"{METHODS.get(job.method, job.method)} by {result['termination'].replace('_', ' ')}"
            for job, result in self.entries
            if result["termination"] != "converged"
        )
        others = ", ".join(f"{count} of {ending}" for ending, count in sorted(endings.items()))
        met = f"{len(self) - endings.total()} of {len(self)} runs met their stop rule."
        return f"{met} The others ended: {others}." if others else met


def run_jobs(jobs: Sequence[Job], journal: Path, resume: bool, side_by_side: int) -> Results:
    done = _read(journal) if resume else {}
    waiting = [job for job in jobs if job.key not in done]
    journal.parent.mkdir(parents=True, exist_ok=True)
    with (
        journal.open("a" if resume else "w") as file,
        ThreadPoolExecutor(side_by_side) as pool,
        Service.start(workers=side_by_side) as service,
    ):
        futures = {pool.submit(job.run, service): job for job in waiting}
        try:
            for finished, future in enumerate(as_completed(futures), start=1):
                key = futures[future].key
                done[key] = future.result()
                # A line starts with its break, so one that was cut short spoils no other.
                file.write("\n" + json.dumps([key, done[key]]))
                file.flush()
                if finished % max(len(waiting) // 20, 1) == 0:
                    say(f"{journal.stem}: {finished} of {len(waiting)} runs")
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
    return Results([(job, done[job.key]) for job in jobs])


def _read(journal: Path) -> dict[str, Json]:
    done = {}
    for line in journal.read_text().splitlines() if journal.exists() else []:
        with contextlib.suppress(json.JSONDecodeError):
            key, result = json.loads(line)
            done[key] = result
    return done
