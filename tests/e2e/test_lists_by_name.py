"""Labels, weights, folds, factors and bounds find their rows and features by name."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx


@pytest.fixture
def patients(folder):
    """Writes x.csv with the features, and whole.csv with all the columns."""
    random = np.random.default_rng(4)
    names = pd.Index([f"P{k:03}" for k in random.permutation(24)])
    rows = pd.DataFrame(random.normal(size=(24, 3)), names, ["p53", "brca", "myc"])
    rows.to_csv("x.csv")
    rows["weight"] = random.integers(1, 5, 24)
    rows["clinic"] = np.resize(["Bern", "Graz", "Lyon", "Turin"], 24)
    rows["size"] = rows.p53 - 2 * rows.myc + random.normal(size=24)
    rows.to_csv("whole.csv")
    return rows


def test_lists_in_another_order_give_the_fit_of_one_table(remote, patients):
    for seed, column in enumerate(["size", "weight", "clinic"]):
        patients[column].sample(frac=1, random_state=seed).to_csv(f"{column}.csv")
    expected = remote.json("cv whole.csv --count 5 --weights weight --fold-ids clinic")
    assert expected["folds"] == 4
    lists = "--labels size.csv --weights weight.csv --fold-ids clinic.csv"
    for data in ("x.csv", remote.id("upload x.csv --no-target")):
        result = remote.json(f"cv {data} --count 5 {lists}")
        assert result["cv_mean"] == approx(expected["cv_mean"], rel=1e-12)
        assert result["response"] == "size"


def test_a_list_may_have_further_rows_but_may_lack_none(remote, patients):
    expected = remote.json("solve whole.csv --drop weight,clinic")["objective"]
    sizes = patients["size"].sort_index()
    pd.concat([pd.Series({"Q1": 99.0}), sizes]).to_csv("more.csv")
    assert remote.json("solve x.csv --labels more.csv")["objective"] == approx(expected)
    sizes.rename({"P005": "P5"}).to_csv("renamed.csv")
    assert 'no row "P005"' in remote.refusal("solve x.csv --labels renamed.csv")
    sizes.rename(lambda name: f"other {name}").to_csv("foreign.csv")
    assert "by position" in remote.run("solve x.csv --labels foreign.csv").stderr


def test_words_among_several_columns_are_refused_whatever_their_gaps(remote, patients):
    patients.assign(clinic=patients.clinic.shift())[["clinic", "size"]].to_csv("two.csv")
    assert 'the column "clinic" has words' in remote.refusal("solve x.csv --labels two.csv")


def test_one_stored_matrix_serves_many_responses(remote, patients):
    matrix = remote.id("upload x.csv --no-target")
    patients["size"].to_csv("size.csv")
    (patients["size"] > 0).map({True: "large", False: "small"}).to_csv("kind.csv")
    for labels in ("size.csv", "kind.csv"):
        test = f"--test {matrix} --test-labels {labels}"
        stored = remote.json(f"solve {matrix} --labels {labels} {test}")
        score = "accuracy" if "classes" in stored else "mse"
        assert stored[f"test_{score}"] == approx(stored[f"training_{score}"])
        assert [d["id"] for d in remote.json("datasets") if d["features"]] == [matrix]
    assert stored["coefficients"] == remote.json("solve x.csv --labels kind.csv")["coefficients"]


def test_factors_and_bounds_reach_the_features_that_they_name(remote, patients):
    Path("factors.csv").write_text("gene,factor\nmyc,1\nbrca,0\np53,inf\n")
    Path("lower.csv").write_text("gene,bound\nmyc,-0.5\np53,-9\nbrca,-9\n")
    fit = "solve whole.csv --drop weight,clinic"
    result = remote.json(f"{fit} --penalty-factors factors.csv --lower lower.csv")
    values = {entry["name"]: entry["value"] for entry in result["coefficients"]}
    assert (set(values), values["myc"]) == ({"brca", "myc"}, -0.5)
    Path("factors.csv").write_text("gene,factor\nmyc,1\nbrca,0\np35,2\n")
    assert '"p35", which is no feature' in remote.refusal(f"{fit} --penalty-factors factors.csv")
