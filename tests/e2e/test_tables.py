"""Tables, from the first look to a prediction."""

import csv
import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

ISLANDS = {"Biscoe": 0.0, "Dream": 2.0, "Torgersen": -1.0}


def write(name, rows):
    with Path(name).open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return name


@pytest.fixture
def birds(folder):
    """Writes birds.csv, where mass is exactly 3 * bill and an amount for the island."""
    rng = np.random.default_rng(0)
    bills, islands = rng.uniform(1, 2, 60).round(3).tolist(), rng.choice(list(ISLANDS), 60).tolist()
    rows = [
        [k, 3 * b + ISLANDS[i], i, b] for k, (b, i) in enumerate(zip(bills, islands, strict=True))
    ]
    write("birds.csv", [["Id", "Mass", "island", "bill"], *rows])
    return bills


def test_inspect_shows_what_was_found_and_stores_nothing(remote, birds):
    text = remote.run("inspect birds.csv --target mass").stdout
    for line in (
        "Format +table: delimiter comma, decimal point, utf-8, a header",
        "Shape +60 rows, 5 features",
        "2 +Mass +response",
        "3 +island +category +Biscoe, Dream, Torgersen",
        'warning: the column "Id" looks like an identifier; leave it out with --drop Id',
    ):
        assert re.search(line, text)
    found = remote.json("inspect birds.csv --target mass --drop id")
    assert [c["kind"] for c in found["columns"]] == ["dropped", "response", "category", "number"]
    assert found["columns"][3]["mean"] == approx(np.mean(birds))
    assert remote.json("datasets") == []

    upload = remote.run("upload birds.csv --target mass")
    assert re.search("3 +island +category", upload.stderr)
    assert remote.run(f"inspect {upload.stdout.strip()}").stdout == text


def test_inspect_explains_that_synthetic_data_has_no_file(local):
    assert "is generated when a job runs" in local.run("inspect synthetic:gauss", status=2).stderr


def test_the_coding_carries_over_to_test_data_and_predictions(remote, birds):
    write("test.csv", [["BILL", "mass", "Island"], [1, 5, "Dream"], [2, 8, "Dream"]])
    fit = "solve birds.csv --target mass --drop id --lambda 1e-12"
    result = remote.json(f"{fit} --test test.csv --output model.json")
    assert result["test_mse"] == approx(0, abs=1e-15)
    assert "island=Dream" in [entry["name"] for entry in result["coefficients"]]

    write("new.csv", [["note", "island", "bill"], ["", "Torgersen", 1], ["?", "Dream", "NA"]])
    write("bare.csv", [["Torgersen", 1], ["Dream", "NA"]])
    for model in ("model.json", result["job"]):
        assert "use --missing mean" in remote.refusal(f"predict {model} new.csv")
        for data in ("new.csv", "bare.csv"):
            predictions = remote.json(f"predict {model} {data} --missing mean")["predictions"]
            assert predictions == approx([2, 3 * np.mean(birds) + 2])

    stored = remote.id("upload test.csv --target mass")
    assert remote.json(f"predict model.json {stored}")["predictions"] == approx([5, 8])
    write("far.csv", [["island", "bill"], ["Elba", 1]])
    assert '"Elba"' in remote.run("predict model.json far.csv").stderr
    write("short.csv", [["island", "beak"], ["Dream", 1]])
    assert 'column "bill" is missing' in remote.refusal("predict model.json short.csv")


def test_a_coding_outlasts_a_restart(server, remote, birds):
    dataset = remote.id("upload birds.csv --target island --weights bill --drop id")
    line = f"solve {dataset} --positive dream --weights bill --test birds.csv"
    before = remote.json(line)
    server.kill()
    server.start()
    after = remote.json(line)
    assert after["classes"] == {"positive": ["Dream"], "negative": ["Biscoe", "Torgersen"]}
    assert (after["objective"], after["test_accuracy"]) == (
        before["objective"],
        before["test_accuracy"],
    )
    assert "give them to `scnpg upload`" in remote.refusal(f"solve {dataset} --target mass")


@pytest.mark.parametrize(("low", "high"), [("no", "Yes"), ("B", "M"), ("false", "TRUE")])
def test_words_are_classes(local, low, high):
    write("d.csv", [["x", "y"], *([x, high if x > 3 else low] for x in range(8))])
    assert local.json("solve d.csv --output m.json")["classes"]["positive"] == [high]
    assert local.run("predict m.json d.csv").stdout.split() == [low] * 4 + [high] * 4
    assert "only the logistic loss" in local.refusal("solve d.csv --loss squared")


def test_weights_and_offsets_may_be_columns_or_files_of_the_whole_table(remote):
    rows = [[1, 2, 1, 0], [2, 4, 2, 1], ["", 0, 5, 0], [3, 4, 1, 0], [4, 8, 3, 3], [5, 7, 1, 0]]
    write("d.csv", [["x", "y", "w", "base"], *rows])
    write("w.txt", [row[2:3] for row in rows])
    plain = [[x, y - base] for x, y, w, base in rows if x for _ in range(w)]
    expected = remote.json(f"solve {write('plain.csv', plain)}")["intercept"]
    for weights in ("W", "w.txt --drop w"):
        done = remote.json(f"solve d.csv --missing drop --offset base --weights {weights}")
        assert done["intercept"] == approx(expected)
    assert 'no file or column "heavy"' in remote.refusal("solve d.csv --weights heavy")


def test_uneven_scales_draw_a_hint_until_they_are_standardized(local):
    write("d.csv", [["small", "large", "y"], [0.1, 9000, 1], [0.3, 100, 2], [0.2, 4000, 4]])
    assert "hint: d.csv: the features' scales differ widely" in local.run("solve d.csv").stderr
    assert local.run("solve d.csv --standardize").stderr == ""


def test_names_stay_text_in_spreadsheets_and_terminals(remote):
    names = ["=1+1", "+a", "-b", "@c", "\x1b[2Jd"]
    rows = [
        [*row, "=yes" if row[0] > 0 else "\x1b[2Jno"]
        for row in np.random.default_rng(0).normal(size=(30, 5)).tolist()
    ]
    write("d.csv", [[*names, "y"], *rows])
    lines = [
        "solve d.csv --penalty elastic-net --l1-ratio 0 --output out.csv --progress table",
        "inspect d.csv",
        "upload d.csv",
        "solve d.csv --output m.json",
        "predict m.json d.csv --output p.csv",
        "predict m.json d.csv",
    ]
    for done in map(remote.run, lines):
        assert "\x1b" not in done.stdout + done.stderr
    exported = [row[1] for row in csv.reader(Path("out.csv").read_text().splitlines())]
    assert exported[2:] == ["'=1+1", "'+a", "'-b", "'@c", r"\x1b[2Jd"]
    assert set(Path("p.csv").read_text().split()) == {"'=yes", r"\x1b[2Jno"}


@pytest.mark.parametrize(
    ("name", "flags", "rows", "features"),
    [
        ("bioChemists.csv", "--target art", 915, 7),
        ("housing.data", "--standardize", 506, 13),
        ("mushrooms.csv", "--target type --missing mean", 8124, 117),
        ("penguins.csv", "--target sex --missing drop --standardize", 333, 11),
        ("prostate.data", "--target lpsa --drop row_names,train", 97, 8),
        ("sonar.csv", "", 208, 60),
        ("winequality-red.csv", "", 1599, 11),
        ("wisc_bc_data.csv", "--target diagnosis --drop id --standardize", 569, 30),
    ],
)
def test_public_tables_solve(remote, public_data, name, flags, rows, features):
    result = remote.json(f"solve {public_data(f'tables/{name}')} {flags}")
    assert (result["termination"], result["feature_count"]) == ("converged", features)
    assert remote.json("datasets")[0]["rows"] == rows


def test_the_two_wine_files_give_one_model(remote, public_data):
    points = remote.json(f"solve {public_data('tables/winequality-red.csv')} --standardize")
    commas = public_data("tables/winequality-red-decimal-comma.csv")
    assert (
        remote.json(f"solve {commas} --standardize --drop id")["coefficients"]
        == points["coefficients"]
    )
