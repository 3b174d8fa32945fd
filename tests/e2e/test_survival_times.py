"""The Cox loss, from its flags to its model file and its predictions."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from problems import survival_table, write_table, write_values
from routes import call

TABLE = survival_table()
FLAGS = "--target time --event died --entry start --strata site"


def risks(result):
    return np.exp(sum(entry["value"] * TABLE[entry["name"]] for entry in result["coefficients"]))


def survival(result, times):
    """By Breslow's estimate of the hazard in each row's stratum."""
    time, risk, site = TABLE["time"], risks(result), TABLE["site"]
    at_risk = (TABLE["start"] < time[:, None]) & (time >= time[:, None]) & (site == site[:, None])
    steps = TABLE["died"] / (at_risk @ risk)
    hazards = [(site == site[:, None]) @ (steps * (time <= end)) for end in times]
    return np.exp(-np.array(hazards) * risk).T


@pytest.fixture
def cli(remote):
    write_table("d.csv", TABLE)
    write_table("new.csv", {name: TABLE[name] for name in ("site", "b", "a")})
    write_table("bare.csv", {name: TABLE[name] for name in "ab"})
    return remote


@pytest.mark.parametrize("task", ["solve", "path --count 5", "cv --count 9 --measure c-index"])
def test_the_model_predicts_risk_and_survival(cli, task):
    result = cli.json(f"{task} d.csv {FLAGS} --ties breslow --test d.csv --output m.json")
    assert (result["loss"], result["ties"], result["feature_count"]) == ("cox", "breslow", 2)
    assert result["test_c_index"] > 0.6
    assert result["test_c_index"] == approx(result.get("training_c_index", result["test_c_index"]))
    saved = json.loads(Path("m.json").read_text())
    assert saved["version"] == 1
    assert [each["stratum"] for each in saved["baselines"]] == ["north", "south"]

    expected = survival(result, [0, 1, 2.5])
    for model, rows in (("m.json", "d.csv"), ("m.json", "new.csv"), (result["job"], "new.csv")):
        curves = cli.json(f"predict {model} {rows} --times 0,1,2.5")
        assert curves["columns"] == ["0", "1", "2.5"]
        assert np.array(curves["predictions"]) == approx(expected)
    assert cli.json("predict m.json bare.csv")["predictions"] == approx(risks(result))


def test_lists_may_be_files_or_words(cli):
    expected = cli.json(f"solve d.csv {FLAGS}")
    assert expected["ties"] == "efron"
    for yes, no in (("TRUE", "FALSE"), ("Yes", "no")):
        write_table("words.csv", TABLE | {"died": np.where(TABLE["died"], yes, no)})
        result = cli.json(f"solve words.csv {FLAGS} --test d.csv")
        assert result["objective"] == expected["objective"]
        assert result["test_c_index"] == approx(expected["training_c_index"])

    stored = cli.id(f"upload d.csv {FLAGS}")
    line = f"solve {stored} --event died --entry start --strata site"
    assert cli.json(line)["objective"] == expected["objective"]
    for name in ("time", "died", "start"):
        write_values(f"{name}.txt", TABLE[name])
    write_values("site.txt", 2.5 * (TABLE["site"] == "south"))
    line = "solve bare.csv --labels time.txt --event died.txt --entry start.txt --strata site.txt"
    result = cli.json(line)
    assert result["objective"] == approx(expected["objective"])
    by_file = cli.run(f"predict {result['job']} bare.csv --times 1 --strata site.txt").stdout
    by_column = cli.run(f"predict {expected['job']} new.csv --times 1").stdout
    assert np.loadtxt(by_file.splitlines()) == approx(np.loadtxt(by_column.splitlines()))
    assert "a column that both tables have" in cli.refusal(
        f"{line} --test bare.csv --test-labels time.txt"
    )


def test_summaries_and_http_show_a_cox_fit(cli, server):
    text = cli.run(f"solve d.csv {FLAGS}").stdout
    assert "cox, ties efron, 2 strata" in text
    assert "Training c-index" in text
    assert "c-index" in cli.run(f"compare d.csv {FLAGS} --methods auto").stdout
    job = cli.json(f"solve d.csv {FLAGS}")["job"]
    saved = call(server, f"GET /jobs/{job}/model")["baselines"]
    assert call(server, f"GET /jobs/{job}/result")["baselines"] == saved


def test_bad_rows_are_named(cli):
    def changed(column, value):
        cells = list(TABLE[column])
        cells[4] = value
        return {column: cells}

    for change, words in (
        (changed("time", -1), "row 5"),
        (changed("start", 1e3), "row 5"),
        (changed("died", 3), "the event in row 5 is 3"),
        ({"died": TABLE["died"] + 1}, "subtract 1"),
        ({"died": np.where(TABLE["died"], "dead", "alive")}, "TRUE and FALSE"),
        ({"died": 0 * TABLE["died"]}, "--event"),
        (changed("died", "NA"), 'line 6, column "died"'),
    ):
        write_table("bad.csv", TABLE | change)
        assert words in cli.refusal(f"solve bad.csv {FLAGS}")
    assert cli.json(f"solve bad.csv {FLAGS} --missing drop")["termination"] == "converged"
    (warning,) = cli.json(f"solve d.csv {FLAGS} --test bad.csv")["warnings"]
    assert "1 test row" in warning["text"]


def test_rows_keep_their_numbers_when_others_are_dropped(cli):
    gaps = ["NA" if row in (0, 3, 20) else value for row, value in enumerate(TABLE["a"])]
    for column, value in (("time", -1), ("died", 3)):
        cells = list(TABLE[column])
        cells[6] = value
        write_table("bad.csv", TABLE | {"a": gaps, column: cells})
        assert "in row 7 is" in cli.refusal(f"solve bad.csv {FLAGS} --missing drop")


def test_an_event_among_the_features_is_warned_of(cli):
    write_values("events.txt", TABLE["died"])
    (warning,) = cli.json("solve d.csv --target time --event events.txt --drop start")["warnings"]
    assert 'the feature "died" is the same as --event' in warning["text"]


def test_what_has_no_meaning_is_refused(cli):
    cli.run(f"solve d.csv {FLAGS} --output strata.json")
    cli.run("solve d.csv --target time --event died --drop site,start --output plain.json")
    cli.run("solve t.svm --output line.json")
    write_table("east.csv", {"a": [1, 2], "b": [3, 4], "site": ["north", "east"]})
    write_table("gap.csv", {"a": [1, 2], "b": [3, 4], "site": ["north", ""]})
    for line, words in {
        "solve d.csv --target time --loss cox": "with --event",
        "solve d.csv --target time --strata site": "--strata goes only with --loss cox",
        f"solve d.csv {FLAGS} --loss squared": "--event goes only with --loss cox",
        "solve t.svm --loss huber --ties efron": "--ties goes only with --loss cox",
        f"solve d.csv {FLAGS} --test bare.csv": "no response",
        f"cv d.csv {FLAGS} --measure auc": "--measure",
        "cv t.svm --folds 2 --measure c-index": "--measure",
        "predict strata.json bare.csv --times 1": 'no column "site"',
        "predict strata.json east.csv --times 1": 'row 2 has the stratum "east"',
        "predict strata.json gap.csv --times 1": 'strata "site" lacks 1 value',
        "predict strata.json new.csv --strata site": "only with --times",
        "predict strata.json new.csv --times=-1": "at least 0",
        "predict strata.json new.csv --type probability": "--times",
        "predict plain.json new.csv --times 1 --strata site": "without strata",
        "predict line.json t.svm --times 1": "for a Cox model",
    }.items():
        assert words in cli.refusal(line), line
