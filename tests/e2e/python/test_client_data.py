"""Each kind of data reaches the server as it is."""

import os
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import sparse

import scnpg
from problems import TABLE, generate

A, Y = generate(rows=40, features=6)
COUNTS = np.clip(np.round(A), 0, None)
FORMS = {
    "list": lambda a: a.tolist(),
    "by columns": np.asfortranarray,
    "strided": lambda a: np.repeat(a, 2, axis=1)[:, ::2],
    "reversed": lambda a: a[::-1, ::-1].copy()[::-1, ::-1],
    **{kind: lambda a, kind=kind: a.astype(kind) for kind in ("u1", ">i4", "f2", ">f8", "g", "O")},
    **{
        kind: lambda a, kind=kind: sparse.coo_array(a).asformat(kind)
        for kind in ("csr", "csc", "lil")
    },
    "repeated entries": lambda a: sparse.csr_matrix(
        (np.repeat(a.ravel() / 2, 2), np.tile(np.repeat(range(6), 2), 40), np.arange(41) * 12)
    ),
    "frame": pd.DataFrame,
    "nullable frame": lambda a: pd.DataFrame(a).astype("Int64"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_matrix_gives_least_squares_at_lambda_0(client, form):
    expected = np.linalg.lstsq(np.column_stack([COUNTS, np.ones(40)]), Y)[0]
    data = FORMS[form](COUNTS)
    result = client.solve(data, Y, lambda_=0, tol=0)
    assert [*result.coefficients, result.intercept] == approx(expected)
    assert client.predict(result, data) == approx(COUNTS @ expected[:-1] + expected[-1])


def test_large_arrays_go_in_chunks_and_only_once(server, client):
    rng = np.random.default_rng(0)
    a = rng.standard_normal((30_000, 20)).astype(np.float32, order="F")
    weights = rng.uniform(1, 2, len(a))
    for _ in range(2):
        result = client.solve(a, a[:, 3].astype(float) * 2, weights=weights, lambda_=1e-9)
        assert result.coefficients == approx(2 * np.eye(20)[3], abs=1e-7)
    assert 'scnpg_calls_total{code="OK",method="UploadDataset"} 2\n' in server.get("/metrics")[1]


def test_a_frame_keeps_its_names_categories_and_words(client):
    frame = pd.DataFrame({"size": A[:, 0].astype("f4"), "land": ["NA", "ZA"] * 20, 7: A[:, 1] > 0})
    frame["zip"] = pd.Categorical([1, 1, 2, 2] * 10)
    frame["mass"] = 3 * frame["size"].astype(float) + (frame["land"] == "NA") + 2 * frame[7]
    result = client.solve(frame, target="Mass", lambda_=1e-12, test=frame.iloc[:1, ::-1])
    assert (
        {"size", "7"} < set(result.names) <= {"size", "7", "land=NA", "land=ZA", "zip=1", "zip=2"}
    )
    assert result.test_mse == approx(0, abs=1e-15)

    new = frame.drop(columns="mass").iloc[:3].assign(size=[1, 2, None])
    with pytest.raises(scnpg.InvalidInputError, match="1 value is missing"):
        client.predict(result, new)
    rest = (frame["mass"] - 3 * frame["size"].astype(float))[:3]
    expected = 3 * np.array([1, 2, frame["size"].astype(float).mean()]) + rest
    assert client.predict(result, new, missing="mean") == approx(expected.to_numpy())

    words = pd.Series(np.where(A[:, 0] > 0, "large", "Small"))
    for data in (frame[["size"]], frame[["size", "land"]], A[:, :1]):
        fit = client.solve(data, words, lambda_=1e-5)
        assert list(client.predict(fit, data)) == list(words)


def test_files_pipes_and_stored_datasets(client):
    Path("d.csv").write_text(
        "y;x;w\n" + "".join(f"{y};{x};1\n" for (x,), y in zip(*TABLE, strict=True))
    )
    os.mkfifo("pipe")
    threading.Thread(
        target=lambda: Path("pipe").write_text(Path("t.svm").read_text()), daemon=True
    ).start()
    stored = client.upload("d.csv", target="y", set_aside=["w"], delimiter=";", name="mine")
    assert (stored.name, stored.columns) == ("mine", {"y": "response", "x": "number", "w": "side"})
    for data, options in [
        (Path("t.svm"), {}),
        ("pipe", {}),
        ("d.csv", {"target": 1, "weights": "w"}),
        (stored, {"weights": "w"}),
        (stored.id, {}),
        ([[1], [2], [np.nan], [3], [4], [5]], {"y": [2, 3, 0, 4, 5, 7], "missing": "drop"}),
    ]:
        assert client.solve(data, lambda_=0.1, **options).intercept == approx(0.75)
    assert client.inspect("d.csv").features == 2


def test_a_suspect_column_draws_a_warning(client):
    frame = pd.DataFrame({"id": range(40), "x": A[:, 0], "y": Y})
    with pytest.warns(scnpg.DataWarning, match="identifier") as caught:
        client.solve(frame, target="y")
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("data", "y", "complaint"),
    [
        (A[:, 0], Y, r"shape \(40,\)"),
        (A + 1j, Y, "real numbers, not complex"),
        (A, Y[:5], "5 numbers for 40 rows"),
        (A, A[:, :, None], "one column"),
        (A, None, "no response"),
        (A, ["a", None] * 20, "row 2"),
        (np.where(A > 2, np.nan, A), Y, "row .*column"),
        ([[1, 2], [3]], [1, 2], "array of numbers"),
        (np.empty((0, 3)), [], "0 rows"),
    ],
)
def test_bad_data_is_named(client, data, y, complaint):
    with pytest.raises(scnpg.InvalidInputError, match=complaint):
        client.solve(data, y)
