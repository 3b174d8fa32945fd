"""Errors, notes and warnings speak of the arguments of the call that was made."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import scnpg
from problems import generate
from scnpg import _wording
from scnpg._options import Options
from scnpg.v1 import service_pb2, wording_pb2

A, Y = generate(rows=30, features=4)


def refusal(call, *arguments, **options):
    with pytest.raises(scnpg.InvalidInputError) as caught:
        call(*arguments, **options)
    return pickle.loads(pickle.dumps(caught.value))


def test_an_error_has_its_reason_field_place_and_remedy(client):
    Path("wine.csv").write_text("acid,ph,mark\n1,3,5\n2,,6\n3,4,8\n")
    error = refusal(client.solve, "wine.csv")
    assert (error.reason, error.field) == ("INVALID_DATA", "missing")
    assert error.place == {"file": "wine.csv", "line": 3, "column": "ph"}
    assert error.remedy == 'use missing="drop" or missing="mean"'
    assert str(error).endswith(f'column "ph"; {error.remedy}')
    error = refusal(client.solve, A, Y, tol="small")
    assert (error.reason, error.field, error.place, error.remedy) == ("", "tol", {}, "")


@pytest.mark.parametrize(
    ("options", "field", "text"),
    [
        ({"y": Y, "lambda_": -2}, "lambda_", "`lambda_` is -2"),
        ({}, "y", "give one with `y`"),
        ({"y": Y, "test": A}, "test", "or use `test_y`"),
        ({"y": ["a", "b"] * 15, "loss": "huber"}, "loss", 'use loss="logistic"'),
        ({"y": Y, "weights": [1, 2]}, "weights", "`weights` has 2 values"),
    ],
)
def test_options_are_spelt_as_python_has_them(client, options, field, text):
    error = refusal(client.solve, A, **options)
    assert (error.field, text in str(error)) == (field, True), str(error)


@pytest.mark.parametrize(
    ("option", "value", "spelling"),
    [
        ("no_intercept", "true", "intercept=False"),
        ("no_intercept", "", "intercept=False"),
        ("no_search", "", "search=False"),
        ("no_search", "false", "search=True"),
        ("header", "false", "header=False"),
        ("transpose", "", "transpose=True"),
        ("skip_lines", "3", "skip_lines=3"),
        ("lambda", "0.5", "lambda_=0.5"),
        ("drop", "2020", 'drop="2020"'),
        ("target", 'größe "m"', r'target="größe \"m\""'),
        ("tune", "l1-ratio=0.5,1", 'tune={"l1_ratio": [0.5, 1]}'),
        ("tune", "penalty=l1,mcp", 'tune={"penalty": ["l1", "mcp"]}'),
        ("from_the_future", "x", 'from_the_future="x"'),
    ],
)
def test_a_setting_can_be_pasted_into_a_call(option, value, spelling):
    details = wording_pb2.Error(cause={"parts": [{"setting": {"option": option, "value": value}}]})
    assert str(_wording.to_error(scnpg.Error, details)) == spelling


def test_every_option_of_the_server_has_a_name_here(client):
    described = client._connection.ask(
        "ServerService/DescribeOptions",
        service_pb2.DescribeOptionsRequest(),
        service_pb2.DescribeOptionsResponse,
    )
    names = {_wording.name_of(option.name) for option in described.options}
    assert names - Options.__annotations__.keys() == {
        "y",
        "type",
        "no_offset",
        "times",
        "at",
        "id_columns",
    }


def test_notes_and_warnings_are_worded_too(client):
    pd.DataFrame({"case id": range(30), "x": A[:, 0], "y": Y}).to_csv("cases.csv", index=False)
    advice = 'leave it out with drop="case id"'
    with pytest.warns(scnpg.DataWarning, match=advice):
        stored = client.upload("cases.csv")
    with pytest.warns(scnpg.DataWarning, match=advice):
        (warning,) = client.solve(stored).warnings
    for texts in (stored.notes, client.dataset(stored.id).notes, [warning["text"]]):
        assert any(text.endswith(advice) for text in texts)


def test_a_frame_gets_no_advice_that_only_a_file_can_follow(client):
    frame = pd.DataFrame(np.abs(A), columns=["a", "b", "c", "d"])
    frame.loc[30] = frame.sum()
    frame.to_csv("sums.csv", index=False)
    with pytest.warns(scnpg.DataWarning, match="leave it out with skip_footer=1"):
        client.solve("sums.csv", target="c")
    with pytest.warns(scnpg.DataWarning, match="a total of the others$") as caught:
        (warning,) = client.solve(frame, target="c").warnings
    assert (len(caught), warning["text"].endswith("of the others")) == (1, True)
    error = refusal(client.solve, frame[["c"]], target="c")
    assert (str(error), error.remedy) == ("the frame has no features beside its response", "")


def test_advice_for_a_prediction_keeps_every_row(client):
    result, gappy = client.solve(A, Y, lambda_=0), np.where(A > 1.5, np.nan, A)
    for options in ({}, {"missing": "drop"}):
        assert refusal(client.predict, result, gappy, **options).remedy == 'use missing="mean"'
    assert refusal(client.predict, result, A, type="class").remedy == 'use type="value"'
    error = refusal(client.predict, result, A, offset=Y, no_offset=True)
    assert str(error) == "give either `offset` or no_offset=True, not both"


@pytest.mark.parametrize(
    ("parameters", "text"),
    [
        ({"alpha": -1}, "`alpha` is -1"),
        ({"alpha": "big"}, "alpha cannot be 'big'"),
        ({"max_iter": 0}, "`max_iter` is 0"),
        ({"gamma": 0, "penalty": "mcp"}, "`gamma` is 0"),
    ],
)
def test_an_estimator_speaks_of_its_own_parameters(client, parameters, text):
    error = refusal(scnpg.SparseRegressor(server=client.address, **parameters).fit, A, Y)
    assert (error.field, text in str(error)) == (next(iter(parameters)), True), str(error)
    assert refusal(client.solve, A, Y, lambda_=-1).field == "lambda_"


def test_an_estimator_names_its_weights(client):
    error = refusal(scnpg.SparseRegressor(server=client.address).fit, A, Y, sample_weight=Y)
    assert error.field == "sample_weight"
