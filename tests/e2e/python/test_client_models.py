"""A model remembers how its data was read, also in a file that passes between the clients."""

import json
import pickle
from pathlib import Path

import grpc
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import sparse

import scnpg
from problems import MODEL, generate
from scnpg.v1 import service_pb2

A, Y = generate(rows=60, seed=5)
A = A[:, :3] + np.array([4, -7, 20])
RNG = np.random.default_rng(5)
CLAIMS = pd.DataFrame({"age": RNG.normal(size=60), "cover": ["full", "part", "none"] * 20})
CLAIMS["years"] = np.log(RNG.uniform(5, 40, 60))
CLAIMS["claims"] = RNG.poisson(np.exp(CLAIMS["years"] + CLAIMS["age"] / 2 - 1))
POISSON = {"target": "claims", "loss": "poisson", "offset": "years"}
FITS = {
    "array": (A, {"y": Y, "penalty": "mcp", "lower": -np.inf}),
    "classes": (A, {"y": np.where(Y > 0, "sí", "no")}),
    "offset": (CLAIMS, POISSON | {"missing": "mean", "missing_words": ["-1"]}),
    "words": (CLAIMS, {"target": "cover", "positive": ["full", "part"]}),
}


def reloaded(result):
    result.model.save("model.json")
    return scnpg.Model.load("model.json")


def test_a_loaded_model_shows_its_coefficients_by_name(client):
    Path("line.csv").write_text("a\x1b,y\n1,3\n2,5\n4,9\n")
    result = client.solve("line.csv", target="y", lambda_=0)
    assert repr(reloaded(result)) == "<Model of the squared loss with 'a\\x1b': 2>"


def exported(server, job):
    request = service_pb2.ExportResultRequest(id=job).SerializeToString()
    with grpc.insecure_channel(server.address, [("grpc.enable_http_proxy", 0)]) as channel:
        pieces = channel.unary_stream("/scnpg.v1.JobService/ExportResult")(request)
        return b"".join(service_pb2.ExportResultResponse.FromString(p).data for p in pieces)


@pytest.mark.parametrize("fit", FITS)
def test_a_saved_model_agrees_with_the_servers_export(server, client, fit):
    data, options = FITS[fit]
    result = client.path(data, count=4, **options)
    Path("theirs.json").write_bytes(exported(server, result.job))
    result.model.save("ours.json")
    scnpg.Model.load("theirs.json").save("again.json")

    # A column's count of gaps is only a report, which no reader needs.
    def without_counts(entry):
        return {k: v for k, v in entry.items() if not (k == "missing" and isinstance(v, int))}

    theirs, ours, again = (
        json.loads(Path(f"{name}.json").read_text(), object_hook=without_counts)
        for name in ("theirs", "ours", "again")
    )
    needed = {"format", "version", "loss", "classes", "feature_count", "intercept", "coefficients"}
    needed |= {"coding", "origin", "response", "response_is_default"}
    assert ours == {key: theirs[key] for key in needed & theirs.keys()}
    # A reader tells the kind of a column by its other keys.
    for document in (ours, again):
        document.get("coding", {}).get("response", {}).pop("kind", None)
    assert again == ours


def test_model_files_pass_between_the_clients(client, remote):
    CLAIMS.to_csv("claims.csv", index=False, sep=";", decimal=",")
    remote.run("solve claims.csv --loss poisson --offset years --output theirs.json")
    client.solve("claims.csv", loss="poisson", offset="years").model.save("ours.json")
    expected = remote.json("predict ours.json claims.csv")["predictions"]
    assert sum(expected) == approx(CLAIMS["claims"].sum())
    assert list(client.predict("theirs.json", "claims.csv")) == expected
    assert list(client.predict("theirs.json", CLAIMS)) == expected


def test_a_model_is_loaded_saved_and_pickled_without_a_server(client, monkeypatch):
    client.solve(A, Y).model.save("first.json")
    monkeypatch.setenv("PATH", "")
    pickle.loads(pickle.dumps(scnpg.Model.load("first.json"))).save("second.json")
    assert Path("second.json").read_text() == Path("first.json").read_text()


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"version": 3}, "version 3"),
        ({"origin": []}, '"origin" is .*, but must be an object'),
        ({"origin": {"has_offsets": "often"}}, '"origin" is .*, but must be as scnpg wrote it'),
        ({"coefficients": [{"index": 0, "value": 2, "mean": "0"}]}, r'\[0\]\.mean" is'),
    ],
)
def test_a_wrong_key_is_named(change, complaint):
    Path("model.json").write_text(json.dumps(MODEL | {"origin": {"novelty": 1}}))
    assert scnpg.Model.load("model.json").intercept == 1
    Path("model.json").write_text(json.dumps(MODEL | change))
    with pytest.raises(scnpg.InvalidInputError, match=complaint):
        scnpg.Model.load("model.json")


@pytest.mark.parametrize("form", [np.asarray, pd.DataFrame])
def test_a_gap_gets_the_training_mean_whatever_the_other_rows(client, form):
    result = client.solve(form(A), Y, lambda_=1e-4)
    new = np.array([[np.nan, 1, 2], [50, np.nan, np.nan], [60, 3, 4]])
    expected = np.where(np.isnan(new), A.mean(axis=0), new) @ result.coefficients + result.intercept
    for model in (result, reloaded(result)):
        for rows in (3, 1):
            assert client.predict(model, form(new[:rows]), missing="mean") == approx(
                expected[:rows]
            )
    for data, y in ((form(A), Y), (client.upload(form(A), Y), None)):
        scored = client.solve(
            data, y, lambda_=1e-4, test=form(new), test_y=expected, missing="mean"
        )
        assert scored.test_mse == approx(0, abs=1e-12)


@pytest.mark.parametrize("form", [np.asarray, pd.DataFrame])
def test_missing_words_apply_to_numbers_in_memory_and_are_remembered(client, form):
    coded, gappy = A.copy(), A.copy()
    coded[::9, 1], gappy[::9, 1] = 777, np.nan
    expected = client.solve(gappy, Y, missing="mean")
    result = client.solve(form(coded), Y, missing="mean", missing_words=["777"])
    assert result.coefficients == approx(expected.coefficients)
    assert client.predict(reloaded(result), form(coded)) == approx(client.predict(expected, gappy))


def test_an_offset_column_is_applied_replaced_left_out_or_missed(client):
    result = client.solve(CLAIMS, test=CLAIMS.iloc[::-1, ::-1], **POISSON)
    assert result.test_mse == approx(result.training_mse)
    model, bare = reloaded(result), CLAIMS.drop(columns="years")
    counts, rates = client.predict(model, CLAIMS), client.predict(model, CLAIMS, no_offset=True)
    assert counts.sum() == approx(CLAIMS["claims"].sum())
    assert counts == approx(rates * np.exp(CLAIMS["years"].to_numpy()))
    assert client.predict(model, CLAIMS, offset=np.ones(60)) == approx(rates * np.e)
    assert client.predict(model, bare.assign(t=1.0), offset="t") == approx(rates * np.e)
    with pytest.warns(scnpg.FitWarning, match="`offset`, or .* no_offset=True") as caught:
        assert client.predict(model, bare) == approx(rates)
    assert [(w.message.reason, w.filename) for w in caught] == [("missing_offset", __file__)]


def test_offsets_that_were_an_array_are_missed_too(client):
    with pytest.warns(scnpg.FitWarning, match="test rows are scored without any"):
        result = client.solve(A, Y, offset=A[:, 0], test=A, test_y=Y)
    with pytest.warns(scnpg.FitWarning, match="the fit had offsets"):
        client.predict(reloaded(result), A)


def test_a_new_level_is_reported_once(client):
    result = client.solve(CLAIMS, target="claims", lambda_=1e-3)
    with pytest.warns(scnpg.DataWarning, match="gold") as caught:
        client.predict(result, CLAIMS.assign(cover="gold"))
    assert len(caught) == 1


def test_a_model_is_a_start(client):
    result = client.solve(A, Y, lambda_=0.1, method="pg", standardize=True)
    again = client.solve(A, Y, lambda_=0.1, method="pg", standardize=True, init=result.model)
    assert again.iterations <= 2 < result.iterations
    with pytest.raises(scnpg.InvalidInputError, match="`init` has 3 features, but the data has 2"):
        client.solve(A[:, :2], Y, init=result.model)


GENES = pd.DataFrame(A.T, ["tp53", "myc", "egfr"], [f"s{k}" for k in range(60)])


@pytest.mark.parametrize(
    ("data", "names"),
    [
        (A.T, ["x0", "x1", "x2"]),
        (sparse.csr_array(A.T), ["x0", "x1", "x2"]),
        (pd.DataFrame(A.T), ["0", "1", "2"]),
        (GENES, GENES.index),
        (GENES.reset_index(), GENES.index),
        ("genes.csv", GENES.index),
        ("genes.parquet", GENES.index),
    ],
)
def test_features_in_rows_are_transposed_also_for_new_rows(client, data, names):
    GENES.to_csv("genes.csv")
    GENES.to_parquet("genes.parquet")
    expected = client.solve(A, Y, lambda_=1e-4)
    result = client.solve(data, Y, transpose=True, lambda_=1e-4, test=data, test_y=Y)
    assert (result.names, result.values) == (tuple(names), approx(expected.values))
    assert result.test_mse == approx(expected.training_mse)
    for new in (data, A, pd.DataFrame(A, columns=names)):
        assert client.predict(reloaded(result), new) == approx(client.predict(expected, A))


def test_a_sheet_and_a_footer_are_options_of_files_alone(client):
    with pd.ExcelWriter("book.xlsx") as book:
        CLAIMS.head(3).to_excel(book, sheet_name="draft", index=False)
        CLAIMS.to_excel(book, sheet_name="final", index=False)
    assert client.inspect("book.xlsx", sheet=2, skip_footer=4).rows == 56
    for data, test in (("book.xlsx", CLAIMS), (CLAIMS, "book.xlsx")):
        result = client.solve(data, sheet="final", test=test, **POISSON)
        assert result.test_mse == approx(result.training_mse)
    with pytest.raises(scnpg.InvalidInputError, match="skip_footer is not for arrays, frames"):
        client.inspect(CLAIMS, skip_footer=4)
