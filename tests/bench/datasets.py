"""Public and generated data, as arrays for the peers and as files for the server."""

import gzip
import os
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy import sparse
from sklearn.datasets import load_svmlight_file
from sklearn.preprocessing import normalize

from tests.bench.base import OUTPUT, ROOT, Array, BenchError, Matrix, checksum, replacing

CACHE = OUTPUT / "data"
EVEN_DIGITS = "0,2,4,6,8"


@dataclass(frozen=True)
class Dataset:
    name: str
    # The features as the objective sees them: dense by columns, or CSC. Classes are +1 and -1.
    x: Matrix
    y: Array
    # The arguments of `scnpg upload`, and the flags that make the server see `x` and `y`.
    upload: tuple[str, ...]
    flags: tuple[str, ...] = ()
    # If the server standardizes: `x` is (uploaded features - centre) / scale.
    centre: Array | None = None
    scale: Array | None = None

    def standardized(self) -> "Dataset":
        """Columns of mean 0 and variance 1, which the server must make for itself."""
        x, centre, scale = standardize(self.x)
        return replace(self, x=x, flags=(*self.flags, "--standardize"), centre=centre, scale=scale)


def standardize(x: Matrix) -> tuple[Matrix, Array, Array]:
    """Returns (x - centre) / scale, centre and scale. A sparse matrix has the centre 0."""
    if sparse.issparse(x):
        scale = np.sqrt(np.ravel(x.power(2).mean(axis=0)) - np.ravel(x.mean(axis=0)) ** 2)
        scale[scale == 0] = 1
        return sparse.csc_matrix(x @ sparse.diags(1 / scale)), np.zeros_like(scale), scale
    x = np.array(x, dtype=np.float64, order="F")
    centre = x.mean(axis=0)
    x -= centre
    scale = np.sqrt(np.einsum("ij,ij->j", x, x) / len(x))
    scale[scale == 0] = 1
    x /= scale
    return x, centre, scale


def public(name: str) -> Path:
    path = Path(os.environ.get("SCNPG_TEST_DATA", ROOT.parent / "shared" / "data")) / name
    if not path.is_file():
        raise BenchError(f"{path} is missing. Set SCNPG_TEST_DATA to the folder of public data")
    return path.resolve()


def from_arrays(name: str, x: Matrix, y: Array) -> Dataset:
    """Also writes the data as LIBSVM text at full precision, unless the cache has it."""
    rows = sparse.csr_matrix(x)
    path = CACHE / f"{name}-{checksum(rows.data, rows.indices, rows.indptr, y):08x}.svm"
    if not path.exists():
        with replacing(path) as draft, draft.open("w") as file:
            for label, (begin, end) in zip(y.tolist(), pairwise(rows.indptr), strict=True):
                indices, values = rows.indices[begin:end] + 1, rows.data[begin:end]
                entries = map("{}:{!r}".format, indices.tolist(), values.tolist())
                print(label, " ".join(entries), file=file)
    by_columns = rows.tocsc() if sparse.issparse(x) else np.asfortranarray(x)
    return Dataset(name, by_columns, np.ascontiguousarray(y), (str(path),))


def signs(positive: Matrix) -> Array:
    return np.where(positive, 1.0, -1.0)


def libsvm(name: str) -> Dataset:
    x, y = load_svmlight_file(str(public(name)))
    return Dataset(name, sparse.csc_matrix(x), y, (str(public(name)),))


def news20() -> Dataset:
    """Rows of unit norm, and the classes 1 to 10 against the rest."""
    x, y = load_svmlight_file(str(public("news20.bz2")))
    return from_arrays("news20", normalize(x), signs(y <= 10))


def mnist_upload(part: str) -> tuple[str, str, str]:
    """The arguments of `scnpg upload` for the part "train" or "t10k"."""
    images = public(f"mnist/{part}-images-idx3-ubyte.gz")
    return str(images), "--labels", str(public(f"mnist/{part}-labels-idx1-ubyte.gz"))


def mnist() -> Dataset:
    """Even digits against odd ones."""
    upload = mnist_upload("train")
    images, labels = Path(upload[0]), Path(upload[-1])
    digits = np.frombuffer(gzip.decompress(labels.read_bytes()), np.uint8, offset=8)
    pixels = np.frombuffer(gzip.decompress(images.read_bytes()), np.uint8, offset=16)
    return Dataset(
        "MNIST",
        pixels.reshape(len(digits), -1),
        signs(digits % 2 == 0),
        upload,
        flags=("--positive", EVEN_DIGITS),
    ).standardized()


def leukemia() -> Dataset:
    table = np.loadtxt(public("leukemia.csv"), delimiter=",", skiprows=1)
    return from_arrays("leukemia", table[:, 1:], signs(table[:, 0] == 1)).standardized()


def riboflavin() -> Dataset:
    table = np.loadtxt(public("riboflavin.csv"), delimiter=",", skiprows=1)
    return from_arrays("riboflavin", table[:, 1:], table[:, 0]).standardized()


def correlated(
    rows: int = 1000,
    features: int = 10_000,
    true_features: int = 100,
    correlation: float = 0.9,
    seed: int = 0,
) -> Dataset:
    """Gaussian columns, each correlated with the one before, and a signal 5 times the noise."""
    random = np.random.default_rng(seed)
    columns = random.standard_normal((features, rows))
    for j in range(1, features):
        columns[j] = correlation * columns[j - 1] + np.sqrt(1 - correlation**2) * columns[j]
    chosen = random.choice(features, true_features, replace=False)
    signal = random.standard_normal(true_features) @ columns[chosen]
    noise = random.standard_normal(rows)
    y = signal + noise * np.linalg.norm(signal) / (5 * np.linalg.norm(noise))
    return from_arrays("correlated", columns.T, y).standardized()
