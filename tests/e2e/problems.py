"""Data for the tests, and the files that hold it."""

import csv
import gzip
import struct
from pathlib import Path

import numpy as np
from scipy.special import expit

# With an intercept and l1 at lambda = 0.1, the slope is 1.15 and the intercept 0.75. lambda_max is
# 2.4, and least squares gives 1.2 and 0.6.
TABLE = (np.array([[1.0], [2], [3], [4], [5]]), np.array([2.0, 3, 4, 5, 7]))

# The least model that docs/model-file.md asks for. On t.svm it predicts 2x + 1.
MODEL = {
    "format": "scnpg-model",
    "version": 1,
    "loss": "squared",
    "feature_count": 1,
    "intercept": 1,
    "coefficients": [{"index": 0, "value": 2}],
}


def generate(loss="squared", seed=0, rows=80, features=12):
    """Features, and a response for the loss that depends on the first four."""
    rng = np.random.default_rng(seed)
    a = rng.standard_normal((rows, features))
    predictor = a[:, :4] @ [0.9, -0.7, 0.5, -0.3] + 0.4
    if loss == "logistic":
        return a, np.where(rng.random(rows) < expit(2 * predictor), 1.0, -1.0)
    if loss == "poisson":
        return a, rng.poisson(np.exp(predictor)).astype(float)
    return a, predictor + 0.5 * rng.standard_normal(rows)


def correlated(seed, rows=60, features=12):
    """Neighbouring features are so alike that the first minimum of l0 is often not the best.
    Returns them, a response and its true coefficients."""
    rng = np.random.default_rng(seed)
    covariance = 0.85 ** np.abs(np.subtract.outer(*[np.arange(features)] * 2))
    a = rng.standard_normal((rows, features)) @ np.linalg.cholesky(covariance).T
    truth = np.zeros(features)
    truth[rng.choice(features, features // 3, replace=False)] = rng.choice([-1, 1], features // 3)
    return a, a @ truth + 0.5 * rng.standard_normal(rows), truth


def survival_table(rows=80, seed=0):
    """Two features, and intervals at two sites that end in a death or are censored."""
    rng = np.random.default_rng(seed)
    a, b = rng.standard_normal((2, rows))
    start = rng.uniform(0, 0.3, rows)
    return {
        "time": start + rng.exponential(np.exp(0.5 * b - a)),
        "died": (rng.random(rows) < 0.7).astype(int),
        "start": start,
        "site": rng.choice(["north", "south"], rows),
        "a": a,
        "b": b,
    }


def gauss_recovery(seed):
    """The paper's experiment: 64 measurements of a signal with 6 nonzeros among 1,024."""
    rng = np.random.default_rng(seed)
    a = np.sqrt(0.9) * rng.standard_normal((64, 1024)) + np.sqrt(0.1) * rng.standard_normal((64, 1))
    a /= np.linalg.norm(a, 2)
    signal = np.zeros(1024)
    signal[rng.choice(1024, 6, replace=False)] = 100 * rng.standard_normal(6)
    return a, signal


def write_libsvm(name, a, y):
    """Writes every entry, zeros too, with all of its digits."""
    rows = (
        " ".join([f"{label:.17g}", *(f"{j}:{value:.17g}" for j, value in enumerate(row, 1))])
        for row, label in zip(a, y, strict=True)
    )
    Path(name).write_text("\n".join(rows) + "\n")
    return name


def write_table(name, columns):
    """Writes a CSV file from the cells under each heading."""
    with Path(name).open("w", newline="") as file:
        csv.writer(file).writerows([columns, *zip(*columns.values(), strict=True)])
    return name


def write_values(name, values):
    np.savetxt(name, values, fmt="%.17g")
    return name


def write_idx(name, array):
    header = struct.pack(f">HBB{array.ndim}I", 0, 0x08, array.ndim, *array.shape)
    Path(name).write_bytes(gzip.compress(header + array.astype(np.uint8).tobytes()))
    return name


def read_libsvm(name, features):
    rows = [line.split() for line in Path(name).read_text().splitlines()]
    a = np.zeros((len(rows), features))
    for row, words in zip(a, rows, strict=True):
        for word in words[1:]:
            index, value = word.split(":")
            row[int(index) - 1] = float(value)
    return a, np.array([float(words[0]) for words in rows])


def read_idx(name):
    """A row for each item of the first dimension."""
    content = gzip.decompress(Path(name).read_bytes())
    (count,) = struct.unpack_from(">I", content, 4)
    return np.frombuffer(content, np.uint8, offset=4 + 4 * content[3]).reshape(count, -1)
