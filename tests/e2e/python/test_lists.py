"""Responses, weights, folds and bounds reach the rows and the features that they are meant for."""

from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pytest import approx
from scipy import sparse

import scnpg
from problems import generate

A, Y = generate(rows=48, features=4, seed=3)
FRAME = pd.DataFrame(A, columns=["n", "p", "k", "ph"], index=range(100, 148))
WORDS = np.where(np.median(Y) < Y, "ripe", "green")
KEPT = np.arange(48) % 10 != 7


def with_gaps(values, gap=None):
    return [value if kept else gap for value, kept in zip(values.tolist(), KEPT, strict=True)]


@pytest.mark.parametrize("option", ["y", "weights", "offset", "fold_ids", "test_y"])
@pytest.mark.filterwarnings("ignore::scnpg.FitWarning")
def test_an_index_that_differs_is_reported_and_rows_go_by_position(client, option):
    lists = {"y": Y, "weights": Y**2, "offset": Y / 9, "fold_ids": np.arange(48) % 3, "test_y": Y}

    def fit(values):
        given = lists | {option: values}
        return client.cross_validate(FRAME, test=FRAME, count=3, **given).cv_mean

    expected = fit(pd.Series(lists[option], FRAME.index))
    with pytest.warns(scnpg.DataWarning, match=f"the index of {option} differs") as caught:
        assert list(fit(pd.Series(lists[option], FRAME.index[::-1]))) == list(expected)
    assert caught[0].filename == __file__


def test_a_series_with_names_is_paired_with_a_file_by_position_and_says_so(client):
    plots = [f"plot{k}" for k in range(48)]
    FRAME.set_axis(plots).to_csv("soil.csv")
    crop = pd.Series(Y, plots).iloc[::-1]
    crop.to_csv("crop.csv")
    for data in ("soil.csv", client.upload("soil.csv", no_target=True)):
        with pytest.warns(scnpg.DataWarning, match="by position; to pair them by name"):
            client.solve(data, crop)
        assert client.solve(data, "crop.csv").objective == approx(client.solve(A, Y).objective)


def test_a_file_with_row_names_is_paired_with_a_frame_by_position_and_says_so(client):
    pd.Series(Y, [f"plot{k}" for k in range(48)], name="crop").to_csv("crop.csv")
    with pytest.warns(scnpg.DataWarning, match="by position"):
        result = client.solve(FRAME, "crop.csv")
    assert result.coefficients == approx(client.solve(A, Y).coefficients)


@pytest.mark.parametrize(
    ("whole", "gappy"),
    [
        (Y, with_gaps(Y)),
        (Y, np.ma.array(Y, mask=~KEPT)),
        (Y, pd.array(with_gaps(Y), "Float64")),
        (Y > 0, pd.array(with_gaps(Y > 0), "boolean")),
        (Y > 0, pl.Series(with_gaps(Y > 0))),
        (WORDS, with_gaps(WORDS, np.nan)),
        (WORDS, pd.array(with_gaps(WORDS), "string")),
        (WORDS, pd.Categorical(with_gaps(WORDS))),
        (WORDS, pa.chunked_array([with_gaps(WORDS)])),
        (WORDS, pa.chunked_array([with_gaps(WORDS)]).dictionary_encode()),
    ],
)
def test_rows_without_a_response_are_refused_or_left_out(client, whole, gappy):
    expected = client.solve(A[KEPT], whole[KEPT], weights=1 + A[KEPT, 0] ** 2)
    for data in (A, FRAME, sparse.csr_array(A)):
        with pytest.raises(scnpg.InvalidInputError, match='use missing="drop"') as caught:
            client.solve(data, gappy)
        assert (caught.value.field, caught.value.place["row"]) == ("y", 8)
        result = client.solve(data, gappy, weights=1 + A[:, 0] ** 2, missing="drop")
        assert (result.loss, result.coefficients) == (expected.loss, approx(expected.coefficients))


@pytest.mark.filterwarnings("ignore::scnpg.FitWarning")
def test_folds_may_be_words_or_dates(client):
    numbers = np.arange(48) % 4
    expected = client.cross_validate(A, Y, fold_ids=numbers, count=4).cv_mean
    farms = np.array(["Ash", "birch", "Cedar", "dale"])[numbers]
    days = [day.date() for day in pd.to_datetime(numbers, unit="D")]
    Path("farms.txt").write_text("farm\n" + "\n".join(farms))
    for data, folds in [
        (A, farms),
        (A, pl.Series(farms)),
        (A, days),
        (A, pd.Series(pd.to_datetime(days))),
        (A, "farms.txt"),
        (pl.from_pandas(FRAME.assign(farm=farms)), "farm"),
        (client.upload(FRAME.assign(farm=farms), set_aside=["farm"]), "farm"),
    ]:
        assert client.cross_validate(data, Y, fold_ids=folds, count=4).cv_mean == approx(expected)


@pytest.mark.parametrize("labelled", [dict, pd.Series])
def test_values_with_labels_go_to_the_features_of_those_names(client, labelled):
    for option, named, listed in [
        ("lower", {"ph": -0.01, "p": 0}, [-np.inf, 0, -np.inf, -0.01]),
        ("upper", {"k": 0.02, "N": 0.1}, [0.1, np.inf, 0.02, np.inf]),
        ("penalty_factors", {"ph": 0, "k": 1, "p": 9, "n": np.inf}, [np.inf, 9, 1, 0]),
    ]:
        expected = client.solve(A, Y, **{option: listed}).coefficients
        assert expected != approx(client.solve(A, Y).coefficients)
        assert client.solve(FRAME, Y, **{option: labelled(named)}).coefficients == approx(expected)
    with pytest.raises(scnpg.InvalidInputError, match='`upper` names "salt", which is no feature'):
        client.solve(FRAME, Y, upper=labelled({"salt": 1}))


def test_a_label_that_is_a_number_does_not_bound_every_feature(client):
    with pytest.raises(scnpg.InvalidInputError, match="no feature"):
        client.solve(FRAME, Y, upper={0: 0})


def test_a_series_without_labels_goes_by_position(client):
    result = client.solve(FRAME, Y, penalty_factors=pd.Series([np.inf, 1, np.inf, np.inf]))
    assert result.names == ("p",)


def test_one_stored_matrix_serves_many_responses(client):
    stored = client.upload(A)
    Path("y.txt").write_text("\n".join(map(str, Y)))
    for y in (Y, -Y, Y > 0, WORDS, "y.txt"):
        job = client.submit(stored, y, test=stored.id, test_y=y)
        result, expected = job.result(), client.solve(A, y, test=A, test_y=y)
        assert (job.dataset, result.loss) == (stored.id, expected.loss)
        assert result.coefficients == approx(expected.coefficients)
        assert list(client.predict(result, stored)) == approx(list(client.predict(expected, A)))
        assert result.test_mse == approx(expected.test_mse)
    with pytest.raises(scnpg.InvalidInputError, match="`y` has 3 values, but the data has 48 rows"):
        client.solve(stored, [1, 2, 3])


def test_a_result_names_its_response(client):
    FRAME.to_csv("soil.csv", index=False)
    for data, options, expected in [
        ("soil.csv", {}, ("ph", True)),
        ("soil.csv", {"target": "k"}, ("k", False)),
        (A, {"y": Y}, ("y", False)),
        (A, {"y": pd.Series(2 * Y, name="crop")}, ("crop", False)),
        (FRAME, {"y": pl.DataFrame({"straw": Y})}, ("straw", False)),
        (client.upload(A), {"y": pl.Series("height", Y)}, ("height", False)),
    ]:
        result = client.solve(data, **options)
        assert (result.response, result.response_is_default) == expected
        assert "response={!r}, response_is_default={}".format(*expected) in repr(result)
    described = client.inspect("soil.csv")
    assert (described.response, described.response_is_default) == ("ph", True)


def test_a_position_in_an_array_that_could_count_from_0_is_reported(client):
    table = np.column_stack([Y, A])
    with pytest.warns(scnpg.DataWarning, match='1 is the one that NumPy calls 0.* name it "x0"'):
        result = client.solve(table, target=1)
    assert result.coefficients == approx(client.solve(table, target="x0").coefficients)
    with pytest.warns(scnpg.DataWarning, match="drop counts an array's columns from 1"):
        client.solve(A, Y, drop=[2, 3])
    assert client.solve(A, Y, drop=[2, 4]).feature_count == 2


@pytest.mark.parametrize("positive", [True, np.False_])
def test_a_truth_value_as_the_positive_label_of_grades_is_reported(client, positive):
    grades = np.arange(48) % 3
    for data in (A, client.upload(A)):
        with pytest.warns(scnpg.DataWarning, match="use nonnegative=True"):
            client.solve(data, grades, positive=positive)
        client.solve(data, grades, positive=int(positive))
        client.solve(data, grades > 0, positive=positive)
    with pytest.raises(scnpg.InvalidInputError, match="use nonnegative=True"):
        client.solve(A, grades, loss="poisson", positive=positive)
