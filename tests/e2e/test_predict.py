"""--output, the model file, and `scnpg predict`."""

import csv
import json
import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.special import expit

import scnpg
from harness import ENDLESS
from problems import MODEL, generate, write_libsvm, write_values
from reference import predictor


def numbers(cli, line):
    return [float(text) for text in cli.run(line).stdout.splitlines()]


def read_csv(name):
    return list(csv.DictReader(Path(name).read_text().splitlines()))


@pytest.mark.parametrize("loss", ["squared", "huber", "poisson"])
def test_a_model_file_predicts_the_expected_response(local, loss):
    write_libsvm("train.svm", *generate(loss))
    solution = local.json(f"solve train.svm --loss {loss} --output model.json")
    model = json.loads(Path("model.json").read_text())
    means = generate(loss)[0].mean(axis=0)
    for entry in model["coefficients"]:
        assert entry.pop("mean") == approx(means[entry["index"]])
    assert model == {"format": "scnpg-model", "version": 1, "origin": model["origin"], **solution}

    a, y = generate(loss, seed=1)
    offsets = np.linspace(-1, 1, 80)
    line = f"predict model.json {write_libsvm('new.svm', a, y)}"
    mean = np.exp if loss == "poisson" else np.asarray
    assert numbers(local, line) == approx(mean(predictor(solution, a)), rel=1e-12)
    shifted = local.json(f"{line} --offset {write_values('o', offsets)}")["predictions"]
    assert shifted == approx(mean(predictor(solution, a) + offsets), rel=1e-12)
    assert "logistic" in local.refusal(f"{line} --type probability")


def test_a_classifier_answers_in_the_users_labels_from_a_job_or_a_file(remote):
    a, y = generate("logistic")
    write_libsvm("d.svm", a, np.where(y > 0, 7, 3))
    solution = remote.json("solve d.svm --output model.json")
    u = predictor(solution, a)
    for model in ["model.json", solution["job"]]:
        line = f"predict {model} d.svm"
        assert remote.run(line).stdout.split() == list(np.where(u > 0, "7", "3"))
        assert remote.json(f"{line} --type class")["predictions"] == remote.run(line).stdout.split()
        assert numbers(remote, f"{line} --type probability") == approx(expit(u), rel=1e-12)
        assert numbers(remote, f"{line} --type value") == approx(u, rel=1e-12)


def test_a_cross_validation_saves_and_predicts_with_its_choice(remote):
    a, y = generate()
    result = remote.json(f"cv {write_libsvm('d.svm', a, y)} --count 20 --select 1se")
    remote.run(f"result {result['job']} --output model.json")
    for model in ["model.json", result["job"]]:
        assert numbers(remote, f"predict {model} d.svm") == approx(predictor(result, a))


def test_many_rows_without_labels_are_predicted_in_order_into_a_file(local):
    Path("model.json").write_text(json.dumps(MODEL))
    Path("new.svm").write_text("".join(f"1:{x}\n" for x in range(300_000)))
    assert local.run("predict model.json new.svm --output out.txt").stdout == ""
    assert np.array_equal(np.loadtxt("out.txt"), 2 * np.arange(300_000) + 1)


def test_a_model_may_have_a_byte_order_mark_and_keys_from_the_future(local):
    Path("model.json").write_text(json.dumps(MODEL | {"novelty": [1]}), encoding="utf-8-sig")
    assert numbers(local, "predict model.json t.svm") == [3, 5, 7, 9, 11]
    assert local.json("solve t.svm --init model.json")["termination"] == "converged"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 3}, "has version 3, and this server reads up to version 2"),
        ({"loss": "multinomial"}, '"outputs" is missing'),
        ({"outputs": ["a", "b"], "intercepts": [1]}, "a number for each output"),
        ({"outputs": ["a", "b"], "intercepts": [1, 2]}, '"coefficients[0].output" is missing'),
        ({"format": "other"}, "not a model file"),
        ({"loss": "hinge"}, '"loss" is "hinge", but must be one of squared, '),
        ({"loss": "logistic"}, '"classes.positive" is missing'),
        ({"intercept": None}, '"intercept" is null, but must be a number'),
        ({"feature_count": 1.5}, '"feature_count" is 1.5, but must be a whole number'),
        ({"coefficients": {}}, '"coefficients" is an object, but must be an array'),
        ({"coefficients": [3]}, '"coefficients[0].index" is missing'),
        ({"coefficients": [{"index": 1, "value": 2}]}, "must be a whole number from 0 to 0"),
        (
            {"coefficients": [{"index": 0, "value": "2"}]},
            '"coefficients[0].value" is "2", but must be a number',
        ),
        (
            {"coefficients": MODEL["coefficients"] * 2},
            '"coefficients[1].index" is 0, but must be unique',
        ),
    ],
)
def test_a_wrong_model_is_refused_with_its_key(local, change, message):
    Path("model.json").write_text(json.dumps(MODEL | change))
    refusal = local.refusal("predict model.json t.svm")
    assert refusal.startswith("scnpg: model.json: ")
    assert message in refusal


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": "1"}, "\"version\" is '1', but must be a whole number"),
        ({"intercept": None}, '"intercept" is missing or null, but must be a number'),
        ({"loss": "logistic"}, '"classes.positive" is missing'),
        ({"feature_count": 1.5}, '"feature_count" is 1.5, but must be a whole number'),
        ({"coefficients": [{"index": 1, "value": 2}]}, "must be a whole number from 0 to 0"),
        ({"coefficients": [{"index": 0, "value": "NA"}]}, "\"coefficients[0].value\" is 'NA'"),
        ({"coefficients": MODEL["coefficients"] * 2}, "two coefficients have the index 0"),
    ],
)
def test_python_refuses_a_wrong_model_with_its_key(folder, change, message):
    Path("model.json").write_text(json.dumps(MODEL | change))
    with pytest.raises(scnpg.InvalidInputError, match=re.escape(message)):
        scnpg.Model.load("model.json")


def test_both_clients_take_whole_numbers_with_a_point(local):
    change = {"version": 1.0, "feature_count": 1.0, "coefficients": [{"index": 0.0, "value": 2}]}
    Path("model.json").write_text(json.dumps(MODEL | change))
    assert numbers(local, "predict model.json t.svm") == [3, 5, 7, 9, 11]
    assert list(scnpg.Model.load("model.json").coefficients) == [2]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'{\n"format": "scnpg-model",\n"version', "line 3"),
        (b"", "is JSON"),
        (b"[]", "not a model file"),
        (json.dumps(MODEL).encode("utf-16"), "UTF-16"),
    ],
)
def test_a_damaged_model_is_refused(local, content, message):
    Path("model.json").write_bytes(content)
    assert message in local.refusal("predict model.json t.svm")


def test_csv_holds_the_intercept_and_the_coefficients_exactly(local):
    solution = local.json(f"solve {write_libsvm('d.svm', *generate())} --output fit.csv")
    intercept, *rows = read_csv("fit.csv")
    assert (intercept["name"], float(intercept["value"])) == ("(intercept)", solution["intercept"])
    assert [
        {"index": int(row["index"]), "name": row["name"], "value": float(row["value"])}
        for row in rows
    ] == [
        {key: each[key] for key in ("index", "name", "value")} for each in solution["coefficients"]
    ]


def test_the_csv_of_a_path_has_every_lambda(local):
    local.run("path t.svm --lambdas 3,0.1 --output path.CSV")
    rows = [(row["lambda"], row["index"], float(row["value"])) for row in read_csv("path.CSV")]
    assert rows == [("3", "", approx(4.2)), ("0.1", "", approx(0.75)), ("0.1", "0", approx(1.15))]


@pytest.mark.parametrize(
    ("path", "message"),
    [("missing/m.json", "No such file"), (".", "Is a directory"), ("./t.svm", "would overwrite")],
)
def test_a_bad_output_path_is_refused_before_solving(local, path, message):
    assert message in local.refusal(f"solve {ENDLESS} --test t.svm --output {path}")


def test_an_old_file_is_replaced_as_a_whole_or_not_at_all(local, folder):
    old = Path("real.json")
    old.write_text("old")
    old.chmod(0o600)
    Path("link.json").symlink_to(old)
    local.refusal("solve t.svm --lambda -1 --output link.json")
    with old.open() as reader:
        local.run("solve t.svm --output link.json")
        assert reader.read() == "old"
    assert json.loads(old.read_text())["format"] == "scnpg-model"
    assert old.stat().st_mode & 0o777 == 0o600
    assert {file.name for file in folder.iterdir()} == {"t.svm", "real.json", "link.json"}


def test_the_output_may_be_a_pipe(local):
    assert '"format": "scnpg-model"' in local.run("solve t.svm --output /dev/stderr").stderr
