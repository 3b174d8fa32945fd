"""Frames of pandas, Arrow and Polars, and Parquet files, keep their names and their kinds."""

import datetime
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pytest import approx

import scnpg

ROWS = 36
RNG = np.random.default_rng(7)
FLATS = pd.DataFrame({"area": RNG.uniform(2, 9, ROWS), "floor": RNG.integers(0, 6, ROWS)})
RENT = (3 * FLATS["area"] - 2 * FLATS["floor"] + 5).to_numpy()
EXACT = {"lambda_": 1e-11, "tol": 1e-13}


def as_parquet(frame):
    path = Path(f"frame{len(list(Path().glob('*.parquet')))}.parquet")
    frame.to_parquet(path)
    return path


FORMS = {
    "pandas": lambda frame: frame,
    "nullable pandas": lambda frame: frame.convert_dtypes(),
    "pandas on Arrow": lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
    "Arrow table": pa.Table.from_pandas,
    "Arrow batch": pa.RecordBatch.from_pandas,
    "Polars": pl.from_pandas,
    "Parquet": as_parquet,
}
every_form = pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)


def slopes(result):
    return dict(zip(result.names, result.values, strict=True))


@every_form
def test_columns_are_matched_by_name_and_others_are_passed_over(client, form):
    other = FLATS[["floor", "area"]]
    result = client.solve(form(FLATS), RENT, test=form(other), test_y=RENT, **EXACT)
    assert slopes(result) == approx({"area": 3, "floor": -2})
    assert result.test_mse == approx(0, abs=1e-12)
    for extra in ({}, {"sold": np.nan}, {"agent": ["Ana", None] * 18}):
        assert client.predict(result, form(other.assign(**extra))) == approx(RENT)
    assert client.predict(result, other.assign(ratio=np.inf)) == approx(RENT)
    with pytest.raises(scnpg.InvalidInputError, match='"area" is missing'):
        client.predict(result, form(other.rename(columns={"area": "size"})))


@every_form
def test_categories_flags_and_gaps_give_the_fit_of_the_same_csv_file(client, form):
    frame = FLATS.assign(
        side=["east", "west", None, 'the "back", #2'] * 9,
        zone=pd.Categorical(["10", "20", "30"] * 12),
        lift=pd.array([1, 0, 0, None, 1, 1] * 6, "Int64"),
    )
    frame["rent"] = RENT + (frame["side"] == "east") + 2 * frame["lift"].fillna(0).astype(float)
    frame.loc[4, "area"] = np.nan
    frame.to_csv("flats.csv", index=False)
    frame["lift"] = frame["lift"].astype("boolean")
    options = {"target": "rent", "missing": "mean", "lambda_": 0.01}
    expected = client.solve("flats.csv", categorical="zone", **options)
    result = client.solve(form(frame), **options)
    assert slopes(result) == approx(slopes(expected))
    assert client.predict(expected, form(frame)) == approx(client.predict(result, "flats.csv"))


@pytest.mark.parametrize("form", ["Arrow table", "Parquet"])
@pytest.mark.parametrize("index", [RNG.permutation(ROWS), [f"flat {k}" for k in range(ROWS)]])
def test_an_index_that_pandas_stored_is_no_feature(client, form, index):
    result = client.solve(FORMS[form](FLATS.set_axis(index)), RENT, **EXACT)
    assert (result.feature_count, result.intercept) == (2, approx(5))


@pytest.mark.parametrize("library", ["pyarrow", "polars"])
def test_arrow_and_polars_need_no_other_library(server, library):
    script = f"""
import sys
class Absent:
    def find_spec(self, name, *_):
        if name in {{"pandas", "pyarrow", "polars"}} - {{"{library}"}}:
            raise ModuleNotFoundError(name)
sys.meta_path.insert(0, Absent())
import scnpg, {library} as library
make = getattr(library, "table", None) or library.DataFrame
frame = make({{"x": [1, 2, None, 4], "z": [0.5, None, 1.0, 3.0], "kind": list("abab")}})
with scnpg.Client("{server.address}") as client:
    print(client.inspect(frame, [1, 2, 3, 5], missing="mean").features)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "4\n"


@pytest.mark.parametrize("number", [int, np.int16, np.float32, Decimal, Fraction])
def test_numbers_held_as_objects_are_numbers(client, number):
    floors = pd.Series([number(int(floor)) for floor in FLATS["floor"]], dtype=object)
    result = client.solve(FLATS.assign(floor=floors), RENT, **EXACT)
    assert slopes(result) == approx({"area": 3, "floor": -2})


@pytest.mark.parametrize("form", ["Arrow table", "Polars", "Parquet"])
def test_a_decimal_type_holds_numbers(client, form):
    frame = FLATS.assign(floor=[Decimal(int(floor)) / 8 for floor in FLATS["floor"]])
    assert slopes(client.solve(FORMS[form](frame), RENT, **EXACT))["floor"] == approx(-16)


def test_digits_in_text_or_in_a_categorical_stay_categories(client):
    dictionary = pd.arrays.ArrowExtensionArray(pa.array(FLATS["floor"]).dictionary_encode())
    for floors in (FLATS["floor"].astype(str), FLATS["floor"].astype("category"), dictionary):
        assert client.inspect(FLATS.assign(floor=floors)).columns["floor"] == "category"


@every_form
def test_durations_count_in_seconds_and_say_so(client, form):
    frame = FLATS.assign(floor=[datetime.timedelta(minutes=int(k)) for k in FLATS["floor"]])
    with pytest.warns(scnpg.DataWarning, match='"floor" count in seconds'):
        result = client.solve(form(frame), RENT, **EXACT)
    assert slopes(result)["floor"] == approx(-2 / 60)
    assert client.predict(result, form(frame)) == approx(RENT)


def test_durations_that_a_model_knows_as_categories_stay_so(client):
    frame = FLATS.assign(floor=pd.to_timedelta(FLATS["floor"], unit="W"))
    result = client.solve(frame, RENT, categorical="floor", lambda_=1e-7)
    assert "floor=7 days" in result.names
    assert client.predict(result, frame) == approx(RENT, abs=1e-4)


@every_form
def test_a_flag_is_the_same_feature_with_and_without_a_gap(client, form):
    whole = FLATS.assign(lift=FLATS.index % 3 == 0)
    gappy = whole.astype({"lift": object})
    gappy.loc[ROWS - 1, "lift"] = None
    rent = RENT + 4 * whole["lift"].to_numpy()
    for training, new in ((whole, gappy), (gappy, whole)):
        result = client.solve(form(training), rent, missing="drop", **EXACT)
        assert slopes(result)["lift"] == approx(4)
        assert client.predict(result, form(new), missing="mean")[:-1] == approx(rent[:-1])


@pytest.mark.parametrize("name", [" view", "view\t", "# view", "a,b", 'say "x"', "ß\n2"])
def test_any_name_is_found_again(client, name):
    frame = FLATS.assign(**{name: ["sea", "yard"] * 18})
    rent = RENT + (frame[name] == "sea").to_numpy()
    assert client.predict(client.solve(frame, rent, lambda_=1e-8), frame) == approx(rent, abs=1e-5)


@pytest.mark.parametrize("name", ["", "area"])
def test_a_category_with_an_empty_or_repeated_name_is_the_right_column(client, name):
    frame = FLATS.assign(view=["1", "2", "3"] * 12).set_axis(["area", "floor", name], axis=1)
    assert client.inspect(frame).features == 5


def test_test_rows_may_have_gaps_in_columns_that_training_lacked(client):
    result = client.solve(FLATS, RENT, test=FLATS.assign(sold=np.nan), test_y=RENT, **EXACT)
    assert result.test_mse == approx(0, abs=1e-12)


def test_a_padded_name_is_found_whether_or_not_the_rows_have_gaps(client):
    frame = FLATS.rename(columns={"area": "area "})
    result = client.solve(frame, RENT, **EXACT)
    assert client.predict(result, frame, missing="mean") == approx(RENT)


def test_rows_of_gaps_and_rows_like_footers_are_kept(client):
    frame = pd.DataFrame({"note": ["# a", "b"] * 17 + [None, "Source: none"], "x": FLATS["area"]})
    frame.loc[34:, "x"] = np.nan
    assert client.inspect(frame, RENT, missing="mean").rows == ROWS


@every_form
def test_a_position_counts_the_frames_own_columns_from_1(client, form):
    frame = form(FLATS.assign(rent=RENT, noise=RNG.normal(size=ROWS)))
    result = client.solve(frame, target=3, drop=4, **EXACT)
    assert (result.response, slopes(result)) == ("rent", approx({"area": 3, "floor": -2}))


def test_a_frame_and_its_array_predict_alike_by_position(client):
    frame = FLATS.assign(rent=RENT)
    array = frame.to_numpy()
    for training, new in ((frame, array), (array, frame)):
        result = client.solve(training, target=3, **EXACT)
        assert client.predict(result, new) == approx(RENT)
    assert client.predict(result, FLATS) == approx(RENT)


def test_a_parquet_file_is_a_table_whose_last_column_is_the_default(client):
    path = as_parquet(FLATS.assign(rent=RENT))
    result = client.solve(str(path), test=path, **EXACT)
    assert (result.response, result.response_is_default) == ("rent", True)
    assert (result.test_mse, client.inspect(path).name) == (approx(0, abs=1e-12), path.name)
    labels = as_parquet(pd.DataFrame({"rent": RENT}))
    assert client.solve(FLATS, labels, **EXACT).intercept == approx(5)


def test_the_index_of_a_parquet_file_pairs_it_with_a_file_of_labels(client):
    frame = FLATS.set_axis([f"flat{k}" for k in range(ROWS)])
    pd.Series(RENT, frame.index, name="rent").iloc[::-1].to_csv("rent.csv")
    assert client.solve(as_parquet(frame), "rent.csv", **EXACT).intercept == approx(5)


def test_parquet_that_cannot_be_read_says_why(client, monkeypatch):
    path = as_parquet(FLATS)
    Path("cut.parquet").write_bytes(path.read_bytes()[:200])
    with pytest.raises(scnpg.InvalidInputError, match=r"cut\.parquet cannot be read as Parquet"):
        client.inspect("cut.parquet")
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(ImportError, match=r"Parquet file frame0\.parquet needs pyarrow; install"):
        client.inspect(path)
    Path("genes.csv").write_text("PAR1,y\n1,2\n2,4\n3,7\n")
    assert client.inspect("genes.csv").features == 1
