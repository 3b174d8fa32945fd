"""Solves a sparse problem with 20 million entries, and measures its memory and growth in time.

The problem is the lasso at 0.1 lambda_max, solved on one thread to a relative KKT violation of
1e-9, and the best of three runs counts. One entry in 20,000 is nonzero, and 1% of the features are
in the signal.
"""

import argparse
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from tests.bench.base import Matrix, checksum, replacing, say
from tests.bench.checker import Quality, check
from tests.bench.datasets import CACHE, Dataset
from tests.bench.problem import Problem
from tests.bench.report import Report, megabytes, number, power, yes_no
from tests.bench.service import Service

ROWS, COLUMNS = 200_000, 2_000_000
# A row has one entry in each run of this many columns.
STRIDE = 20_000
LAMBDA_RATIO = 0.1
TOLERANCE = 1e-9
RUNS = 3
MEMORY_ALLOWANCE = 200e6


@dataclass(frozen=True)
class Measurement:
    rows: int
    columns: int
    entries: int
    seconds: float
    quality: Quality
    # In bytes.
    upload_peak: int
    after_upload: int
    solve_peak: int

    @property
    def csc_bytes(self) -> int:
        """Doubles, with 32-bit indices and column starts."""
        return 12 * self.entries + 4 * (self.columns + 1)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--quick", action="store_true", help="take a tenth of the rows")


def run(arguments: argparse.Namespace) -> int:
    rows = ROWS // 10 if arguments.quick else ROWS
    shapes = (rows, COLUMNS), (rows // 10, COLUMNS), (rows, COLUMNS // 10)
    measurements = [_measure(*shape) for shape in shapes]
    full, fewer_rows, fewer_columns = measurements

    report = Report("scale", "A large sparse problem")
    report.text(
        f"The lasso at {LAMBDA_RATIO} λ_max on one thread, best of {RUNS} runs. One entry in "
        f"{STRIDE:,} is nonzero, and 1% of the features are in the signal. KKT is the largest "
        f"violation over λ_max, recomputed from the coefficients; converged is {power(TOLERANCE)}."
    )
    report.table(
        ["Rows", "Columns", "Entries", "Support", "KKT", "Converged", "Seconds"],
        map(_row, measurements),
    )
    report.text(
        f"Ten times the rows cost {full.seconds / fewer_rows.seconds:.1f} times the time, and ten "
        f"times the columns {full.seconds / fewer_columns.seconds:.1f} times."
    )

    report.heading("Memory of a fresh server")
    budget = 2 * full.csc_bytes + MEMORY_ALLOWANCE
    report.text(
        f"The largest problem takes {megabytes(full.csc_bytes)} in double-precision CSC. The "
        f"budget is twice that plus {megabytes(MEMORY_ALLOWANCE)}: {megabytes(budget)}."
    )
    sizes = {
        "Peak over upload and solve": max(full.upload_peak, full.solve_peak),
        "Resident after the upload": full.after_upload,
        "Peak during the solve alone": full.solve_peak,
    }
    report.table(
        ["Memory", "Size", "Within the budget"],
        ([name, megabytes(size), yes_no(size < budget)] for name, size in sizes.items()),
    )
    report.finish(measurements)
    return 0


def _row(measured: Measurement) -> list[str]:
    quality = measured.quality
    counts = measured.rows, measured.columns, measured.entries, quality.support
    return [
        *(f"{count:,}" for count in counts),
        f"{quality.kkt:.1e}",
        yes_no(quality.kkt <= TOLERANCE),
        number(measured.seconds),
    ]


def _measure(rows: int, columns: int) -> Measurement:
    say(f"{rows:,} rows and {columns:,} columns")
    problem = Problem(_generate(rows, columns), "squared").at(LAMBDA_RATIO)
    with Service.start() as service:
        service.upload(*problem.data.upload)
        upload_peak, after_upload = service.peak_bytes(), service.resident_bytes()
        service.reset_peak()
        fit = service.solve(problem, "--tol", TOLERANCE)
        memory = upload_peak, after_upload, service.peak_bytes()
        repeats = [service.solve(problem, "--tol", TOLERANCE) for _ in range(RUNS - 1)]
    seconds = min(each.seconds for each in (fit, *repeats))
    return Measurement(rows, columns, problem.data.x.nnz, seconds, check(problem, fit), *memory)


def _generate(rows: int, columns: int) -> Dataset:
    """Values are thousandths: short to write, and yet only a double holds them."""
    random = np.random.default_rng(0)
    shape = rows, columns // STRIDE
    indices = np.arange(0, columns, STRIDE) + random.integers(STRIDE, size=shape)
    thousandths = random.integers(1, 1000, size=shape)
    starts = np.arange(rows + 1) * shape[1]
    x = sparse.csr_matrix((thousandths.ravel() / 1000, indices.ravel(), starts), (rows, columns))
    signal = random.standard_normal(columns) * (random.random(columns) < 0.01)
    y = x @ signal + 0.1 * random.standard_normal(rows)

    path = CACHE / f"sparse-{rows}x{columns}-{checksum(y):08x}.svm"
    if not path.exists():
        with replacing(path) as draft, draft.open("wb") as file:
            for label, entries in zip(y.tolist(), _spell(indices + 1, thousandths), strict=True):
                file.write(b"%r%b\n" % (label, entries.tobytes()))
    return Dataset("sparse", x.tocsc(), y, (str(path),))


def _spell(indices: Matrix, thousandths: Matrix) -> NDArray[np.uint8]:
    """Entries as text of a fixed width, which NumPy can fill in a digit at a time."""
    template = b" 0000000:0.000"
    text = np.tile(np.frombuffer(template, np.uint8), (*indices.shape, 1))
    for numbers, end in ((indices, template.index(b":")), (thousandths, len(template))):
        rest = numbers.astype(np.int32)
        for place in range(len(str(numbers.max()))):
            rest, digits = np.divmod(rest, 10)
            text[..., end - 1 - place] += digits.astype(np.uint8)
    return text
