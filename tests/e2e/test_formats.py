"""Matrices in every format read as the programs that wrote them read them."""

import bz2
import csv
import gzip
import io
import json
import lzma
import pickle
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from scipy import sparse

from harness import DATA
from problems import generate, write_libsvm


def read_back(cli, name, flags=""):
    """A random projection of the rows of a file's features, and the weights that it used."""
    width = cli.json(f"inspect {name} --no-target {flags}")["features"]
    weights = np.random.default_rng(0).uniform(1, 2, width)
    model = {"format": "scnpg-model", "version": 1, "loss": "squared", "intercept": 0}
    model["feature_count"] = width
    model["coefficients"] = [{"index": j, "value": weight} for j, weight in enumerate(weights)]
    Path("probe.json").write_text(json.dumps(model))
    return cli.json(f"predict probe.json {name} {flags}")["predictions"], weights


def assert_reads_as(cli, name, matrix, flags=""):
    matrix = matrix.toarray() if sparse.issparse(matrix) else np.asarray(matrix)
    matrix = matrix.reshape(len(matrix), -1).astype(float)
    projection, weights = read_back(cli, name, flags)
    tolerance = 1e-14 * np.abs(matrix).sum(axis=1).max()
    np.testing.assert_allclose(projection, matrix @ weights, rtol=0, atol=tolerance, err_msg=name)


def random_matrix(rng, square=False):
    rows = rng.integers(2, 30)
    shape = rows, rows if square else rng.integers(2, 12)
    values = rng.standard_normal(shape) * 10.0 ** rng.integers(-3, 6, shape[1])
    return np.where(rng.random(shape) < 0.6, values, 0)


def zipped(content):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("data", content)
    return file.getvalue()


def pack(rng, name):
    """Compresses a file in some way, or leaves it."""
    ways = [bytes, gzip.compress, bz2.compress, lzma.compress, zipped]
    Path(name).write_bytes(ways[rng.integers(len(ways))](Path(name).read_bytes()))
    return name


@pytest.mark.parametrize("seed", range(5))
def test_random_matrices_come_back_from_every_format(remote, seed):
    rng = np.random.default_rng(seed)
    a = random_matrix(rng)
    for kind in rng.choice(["<f8", ">f4", "<f2", "i1", ">i2", "<u4", "<i8", "?"], 3):
        array = np.clip(np.abs(a), 0, 100).astype(kind, order=rng.choice(["C", "F"]))
        np.save("a.npy", array)
        assert_reads_as(remote, pack(rng, "a.npy"), array)
    for kind in ("csr", "csc", "coo"):
        sparse.save_npz("a.npz", sparse.coo_matrix(a).asformat(kind), compressed=seed % 2)
        assert_reads_as(remote, pack(rng, "a.npz"), a)

    square = random_matrix(rng, square=True)
    for matrix in (a, square + square.T, square - square.T):
        for form in (matrix, sparse.coo_matrix(matrix)):
            scipy.io.mmwrite("a.mtx", form)
            assert_reads_as(remote, pack(rng, "a.mtx"), matrix)
    assert_reads_as(remote, pack(rng, write_libsvm("a.svm", a, a[:, 0])), a)


@pytest.mark.parametrize("seed", range(40))
def test_random_tables_come_back_in_any_dialect(remote, seed):
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    a = random_matrix(rng)
    a[0, 0] = 0.25
    mark, grouping = pick((".", ""), (".", ","), (",", ""), (",", "."), (",", "\u00a0"))
    translation = str.maketrans({".": mark, ",": grouping})
    rows = [[f"{value:,}".translate(translation) for value in row] for row in a.tolist()]
    if pick(True, True, False):
        names = [pick("größe", 'a "b"', "c,d;e", "f\ng", "h i") + str(j) for j in range(a.shape[1])]
        rows.insert(0, names)
        if pick(True, False):
            rows = [[f"r{i}" if i else "", *row] for i, row in enumerate(rows)]
        rows = [*pick([], [["A title"]], [["Made in 2024"], []]), *rows]
    rows.insert(rng.integers(len(rows)), [])

    with Path("a.txt").open(
        "w", encoding=pick("utf-8", "utf-8-sig", "utf-16", "cp1252"), newline=""
    ) as file:
        dialect = {"delimiter": pick(*",;\t| "), "quoting": pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)}
        if dialect["delimiter"] == " ":
            dialect["quoting"] = csv.QUOTE_ALL
        text = io.StringIO()
        csv.writer(text, lineterminator="\n", **dialect).writerows(rows)
        file.write(text.getvalue().replace("\n", pick("\n", "\r\n", "\r")))
    assert_reads_as(remote, pack(rng, "a.txt"), a)


def test_a_response_comes_from_an_array_a_column_or_a_file(remote):
    a, y = generate()
    expected = remote.json(f"solve {write_libsvm('d.svm', a, y)}")["objective"]
    np.save("a.npy", a)
    np.save("y.npy", y)
    np.save("both.npy", np.column_stack([y, a]))
    np.savez("pair.npz", X=a, y=y)
    np.savez_compressed("many.npz", X=a, y=y, other=a[:5], more=y[:5])
    scipy.io.mmwrite("y.mtx", y[:, None])
    Path("y.csv").write_text(",y\n" + "".join(f"{i},{v!r}\n" for i, v in enumerate(y.tolist())))
    for data in (
        *(f"a.npy --labels y.{kind}" for kind in ("npy", "mtx", "csv")),
        "both.npy --target 1 --test both.npy",
        "pair.npz --test pair.npz",
        "many.npz --array x --target y",
    ):
        assert remote.json(f"solve {data}")["objective"] == pytest.approx(expected, rel=1e-12), data
    assert "--array" in remote.refusal("solve many.npz")
    assert "--labels" in remote.refusal("solve a.npy")
    with Path("pair.npz").open("rb") as file:
        assert remote.json("solve -", stdin=file)["objective"] == pytest.approx(expected)


def test_nan_in_an_array_is_a_missing_value(remote):
    np.savez("d.npz", X=[[1.0], [2], [np.nan], [3], [4], [5]], y=[2.0, 3, 100, 4, 5, 7])
    assert '1 value is missing, the first at row 3, column "x0"' in remote.refusal("solve d.npz")
    assert remote.json("solve d.npz --missing drop --lambda 0.1")["intercept"] == pytest.approx(
        0.75
    )


def test_a_format_that_is_not_read_is_named_with_a_remedy(remote):
    with zipfile.ZipFile("book", "w") as book:
        book.writestr("[Content_Types].xml", "")
        book.writestr("xl/workbook.xml", "")
    with tarfile.open("tape", "w:gz") as tape:
        tape.add("t.svm")
    scipy.io.savemat("mat", {"a": np.eye(2)}, appendmat=False)
    Path("columns").write_bytes(b"PAR1\x15\x04\x15\0PAR1")
    Path("workspace").write_bytes(gzip.compress(b"RDX3\nX\n\0\0\0\3"))
    Path("jar").write_bytes(pickle.dumps([1.0, 2.0], protocol=4))
    np.save("objects.npy", np.array([1, "a", None], object))
    np.save("records.npy", np.zeros(2, [("a", float)]))
    sparse.save_npz("band.npz", sparse.dia_matrix(np.eye(2)))
    for name, words in {
        "book": ("damaged workbook",),
        "tape": ("tar archive", "unpack"),
        "mat": ("MAT file", "writematrix"),
        "columns": ("Parquet", "Python"),
        "workspace": ("RData", "write.csv"),
        "jar": ("pickle", "numpy.save"),
        "objects.npy": ("pickled", "astype"),
        "records.npy": ("named fields", "CSV"),
        "band.npz": ("dia", "tocsr"),
    }.items():
        message = remote.refusal(f"inspect {name}")
        assert all(word in message for word in words), message


@pytest.mark.usefixtures("public_data")
def test_public_matrix_market_samples(remote):
    files = sorted((DATA / "formats/mtx").rglob("*.mtx*"))
    assert len(files) > 50
    for file in files:
        banner = b"" if file.suffix != ".mtx" else file.read_bytes().splitlines()[0]
        if b"complex" in banner:
            assert "is complex" in remote.refusal(f"inspect {file}")
        elif b"vector" in banner:
            # SciPy reads no vectors. All of these hold the same one.
            assert_reads_as(remote, file, [101, 202, 0, 404])
        else:
            assert_reads_as(remote, file, scipy.io.mmread(file))


@pytest.mark.usefixtures("public_data")
def test_public_numpy_samples(remote):
    files = sorted((DATA / "formats/npy").glob("*.npy"))
    assert len(files) > 15
    for file in files:
        array = np.load(file)
        fault = {"c": "complex", "U": "text"}.get(
            array.dtype.kind, "5 dimensions" * (array.ndim > 2)
        )
        if fault:
            assert fault in remote.refusal(f"inspect {file}")
        else:
            assert_reads_as(remote, file, array)
