"""Times the reading of LIBSVM and CSV beside scikit-learn and pandas, and measures its memory."""

import argparse
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.datasets import dump_svmlight_file, load_svmlight_file

from tests.bench.base import replacing, say
from tests.bench.datasets import CACHE
from tests.bench.report import Report, megabytes, milliseconds, number
from tests.bench.service import Service

# The smaller file of each kind has this many values, and the larger is ten copies of its rows.
VALUES = 1_000_000
COLUMNS = 100
RUNS = 3
GENES, SAMPLES = 20_000, 1_000


@dataclass(frozen=True)
class Measurement:
    kind: str
    values: int
    file_bytes: int
    ours: float
    theirs: float
    added_bytes: int


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(arguments: argparse.Namespace) -> int:
    random = np.random.default_rng(0)
    dense = random.standard_normal((VALUES // COLUMNS, COLUMNS))
    thin = sparse.random(len(dense), 100 * COLUMNS, 0.01, "csr", random_state=random)
    thin.data = thin.data.round(6)
    kinds: dict[str, tuple[Callable[[str], object], Callable[[Path], object]]] = {
        "LIBSVM": (lambda f: dump_svmlight_file(thin, dense[:, 0].round(3), f), load_svmlight_file),
        "CSV, 6 digits": (lambda f: np.savetxt(f, dense, "%.6g", ","), _read_csv),
        "CSV, 17 digits": (lambda f: np.savetxt(f, dense, "%.17g", ","), _read_csv),
    }
    measurements = [
        _measure(kind, _file(kind, write, copies), copies * VALUES, read)
        for kind, (write, read) in kinds.items()
        for copies in (1, 10)
    ]

    report = Report("reading", "Reading files")
    report.text(
        f"Best of {RUNS} runs. Our time is all of `scnpg inspect` against a running server: "
        "starting the client, sending, parsing and building the matrix. The peer is scikit-learn's "
        "`load_svmlight_file` or pandas's `read_csv`, in a running process. Memory is what a fresh "
        "server's peak grows by, and a multiple of the values as doubles."
    )
    report.table(
        ["Format", "Values", "File", "Milliseconds", "MB/s", "Peer", "Ratio", "Memory", "Multiple"],
        (
            [
                *(m.kind, f"{m.values:,}", megabytes(m.file_bytes), milliseconds(m.ours)),
                *(number(m.file_bytes / m.ours / 1e6), milliseconds(m.theirs)),
                f"{m.theirs / m.ours:.1f}\N{MULTIPLICATION SIGN}",
                *(megabytes(m.added_bytes), f"{m.added_bytes / (8 * m.values):.1f}"),
            ]
            for m in measurements
        ),
    )
    turned = _measure_transposing(random)
    report.text(f"A CSV of {GENES:,} rows and {SAMPLES:,} columns, with 6 digits.")
    report.table(
        ["Read", "Milliseconds", "Memory"],
        ([m.kind, milliseconds(m.ours), megabytes(m.added_bytes)] for m in turned),
    )
    report.finish(measurements + turned)
    return 0


def _measure_transposing(random: np.random.Generator) -> list[Measurement]:
    def write(name: str) -> None:
        genes = pd.DataFrame(random.standard_normal((GENES, SAMPLES)))
        genes.add_prefix("s").add_prefix("g", axis=0).to_csv(name, float_format="%.6g")

    path = _file("genes", write, 1)
    return [
        _measure(kind, path, GENES * SAMPLES, _read_csv_with_names, *flags)
        for kind, flags in {"As it stands": [], "Transposed": ["--transpose"]}.items()
    ]


def _read_csv_with_names(path: Path) -> object:
    return pd.read_csv(path, index_col=0)


def _read_csv(path: Path) -> object:
    return pd.read_csv(path, header=None)


def _file(kind: str, write: Callable[[str], object], copies: int) -> Path:
    path = CACHE / f"reading {kind} x{copies}"
    if not path.exists():
        with replacing(path) as draft:
            write(str(draft))
            draft.write_bytes(draft.read_bytes() * copies)
    return path


def _best(call: Callable[[], object]) -> float:
    times = []
    for _ in range(RUNS):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def _measure(
    kind: str, path: Path, values: int, read: Callable[[Path], object], *flags: str
) -> Measurement:
    say(path.name)
    with Service.start() as service:
        idle = service.peak_bytes()
        service.call("inspect", path, *flags)
        added = service.peak_bytes() - idle
        ours = _best(lambda: service.call("inspect", path, *flags))
    return Measurement(kind, values, path.stat().st_size, ours, _best(lambda: read(path)), added)
