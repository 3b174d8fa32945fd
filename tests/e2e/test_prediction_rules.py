"""Predictions at another point of a grid, beside ids, and for held-out rows, over HTTP."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from routes import call, report, send, store_table, upload, upload_rows, write_table

RANDOM = np.random.default_rng(0)
X = RANDOM.normal(size=(40, 3)) + np.array([5, 0, -2])
Y = X @ [2, -1, 0.2] + RANDOM.normal(size=40)
FEATURES = dict(zip("abc", X.T, strict=True))
NAMES = [f"{row:03}" for row in range(40)]
GRID = {"grid": {"count": 20}}
PLAIN = {"lambda": 0}


def linear(solution, rows=X):
    terms = (entry["value"] * rows[:, entry["index"]] for entry in solution["coefficients"])
    return sum(terms, np.full(len(rows), solution["intercept"]))


def predict(server, name, request, status=200, **file):
    return call(server, "POST /predictions", upload_rows(server, name, request, **file), status)


def send_model(server, job, at, status=200):
    Path("model.json").write_text(send(server, f"GET /jobs/{job}/model"))
    return upload(server, "model.json", {"model": {"at": at}}, status, purpose="PURPOSE_PREDICTION")


def source(server, job, at, saved):
    model = {"model_id": send_model(server, job, at)["id"]} if saved else {"job_id": job}
    return model | {"at": at}


@pytest.mark.parametrize("saved", [False, True])
def test_at_names_a_choice_or_a_rounded_lambda(server, saved):
    fit = report(server, dataset=store_table(server, FEATURES | {"y": Y}), cross_validation=GRID)
    assert fit["index_1se"] < fit["index_min"]
    write_table("new.csv", FEATURES)
    third = f"{fit['solutions'][3]['lambda']:.4g}"
    for at, place in {"min": fit["index_min"], "1se": fit["index_1se"], third: 3}.items():
        answer = predict(server, "new.csv", source(server, fit["job"], at, saved))
        assert answer["predictions"] == approx(linear(fit["solutions"][place]))


@pytest.mark.parametrize("saved", [False, True])
def test_at_names_a_size_if_the_sizes_are_the_grid(server, saved):
    problem = {"penalty": {"l0": {}}, "max_support": 3}
    fit = report(server, dataset=store_table(server, FEATURES | {"y": Y}), problem=problem, path={})
    answer = predict(
        server, write_table("new.csv", FEATURES), source(server, fit["job"], "1", saved)
    )
    assert answer["predictions"] == approx(np.polyval(np.polyfit(X[:, 0], Y, 1), X[:, 0]))


@pytest.mark.parametrize("saved", [False, True])
def test_gaps_get_the_training_means_at_a_point_with_more_features_than_the_answer(server, saved):
    rows = [{"features": list(row), "response": y} for row, y in zip(X, Y, strict=True)]
    task = {"grid": {"lambdas": [100, 50, 1e-4]}, "criterion": "CRITERION_BIC"}
    noise = [row | {"response": float(np.sin(k * k))} for k, row in enumerate(rows)]
    fit = report(server, dataset={"inline_data": {"rows": noise}}, path=task)
    assert (fit["support_size"], fit["solutions"][2]["support_size"]) == (0, 3)
    np.save("new.npy", [[np.nan, 1, 1], [100, 1, 1]])
    request = source(server, fit["job"], "1e-4", saved)
    answer = predict(server, "new.npy", request, missing="MISSING_MEAN")
    filled = np.array([[X[:, 0].mean(), 1, 1], [100, 1, 1]])
    assert answer == {"predictions": approx(linear(fit["solutions"][2], filled))}


@pytest.mark.parametrize("saved", [False, True])
def test_only_the_answer_of_a_cox_fit_predicts_survival(server, saved):
    data = store_table(server, FEATURES | {"e": [1] * 40, "t": np.exp(Y / 9)}, side_columns=["e"])
    task = {"grid": {"lambdas": [0.2, 0.1]}}
    job = report(server, dataset=data, problem={"events": {"column": "e"}}, path=task)["job"]
    write_table("new.csv", FEATURES)
    survival = predict(server, "new.csv", source(server, job, "0.1", saved) | {"times": [3]})
    assert survival == predict(server, "new.csv", {"job_id": job, "times": [3]})
    error = predict(server, "new.csv", source(server, job, "0.2", saved) | {"times": [3]}, 400)
    assert "only for its own answer" in error["message"]


@pytest.mark.parametrize("saved", [False, True])
def test_a_prediction_from_a_fit_that_did_not_converge_says_so(server, saved):
    options = {"method": "METHOD_PG", "stop": {"max_iterations": 1}}
    job = report(server, dataset=store_table(server, FEATURES | {"y": Y}), options=options)["job"]
    answer = predict(server, write_table("new.csv", FEATURES), source(server, job, "", saved))
    (warning,) = answer["warnings"]
    assert (warning["reason"], "iteration_limit" in warning["text"]) == ("not_converged", True)


def test_a_wrong_point_is_refused(server):
    task = {"grid": {"lambdas": [0.5, 0.25]}}
    job = report(server, dataset=store_table(server, FEATURES | {"y": Y}), path=task)["job"]
    assert "the nearest is `at=0.25`" in send_model(server, job, "0.3", 400)["message"]
    assert "cross-validation" in send_model(server, job, "min", 400)["message"]
    least = {"format": "scnpg-model", "version": 1, "loss": "squared", "feature_count": 3}
    Path("least.json").write_text(json.dumps(least | {"intercept": 0, "coefficients": []}))
    assert "one solution" in upload(server, "least.json", {"model": {"at": "1"}}, 400)["message"]
    for model in ({"job_id": job, "at": "0.3"}, source(server, job, "", True) | {"at": "0.5"}):
        assert call(server, "POST /predictions", model, 400)["field"] == "at"


def test_ids_are_copied_as_written_and_stay_text(server):
    fit = report(server, dataset=store_table(server, FEATURES | {"y": Y}), problem=PLAIN)
    notes = ["=1+1", 'a,"b"', "tab\there", "NA", "", "é\x1b"] + ["1.50"] * 34
    with Path("new.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["", "note", *"abc"], *zip(NAMES, notes, *X.T, strict=True)])
    request = {"job_id": fit["job"], "id_columns": ["NOTE", "1", "a"]}
    answer = predict(server, "new.csv", request)
    assert answer["predictions"] == approx(linear(fit))
    assert answer["id_columns"] == ["note", "id", "a"]
    assert answer["ids"] == [list(row) for row in zip(notes, NAMES, map(str, X[:, 0]), strict=True)]

    def text(output):
        whole = upload_rows(server, "new.csv", request) | {"output": output}
        return send(server, "POST /predictions", whole).splitlines()

    header, *rows = csv.reader(text("OUTPUT_CSV"))
    assert header == ["note", "id", "a", "prediction"]
    assert [row[0] for row in rows[:2]] == ["'=1+1", 'a,"b"']
    assert [row[1] for row in rows] == NAMES
    assert [float(row[3]) for row in rows] == answer["predictions"]
    lines = text("OUTPUT_LINES")
    assert {line.count("\t") for line in lines} == {3}
    assert "\x1b" not in "".join(lines)


@pytest.mark.parametrize(
    ("trained", "new", "position"),
    [
        ("abcy", "iabc", 1),
        ("abcy", "aibcy", 2),
        ("abcy", "abci", 4),
        ("abcy", "abc", 2),
        ("abcy", "abcy", 4),
        ("iabcy", "iabcy", 1),
        ("iabcy", "iabc", 1),
        ("iabcy", "abci", 4),
    ],
)
def test_ids_do_not_shift_columns_that_go_by_position(server, trained, new, position):
    columns = FEATURES | {"y": Y, "i": NAMES}
    dropped = ["1"] if "i" in trained else []
    data = store_table(server, {key: columns[key] for key in trained}, False, drop=dropped)
    fit = report(server, dataset=data, problem=PLAIN)
    write_table("new.csv", {key: columns[key] for key in new}, header=False)
    answer = predict(server, "new.csv", {"job_id": fit["job"], "id_columns": [str(position)]})
    assert answer["predictions"] == approx(linear(fit))
    assert answer["ids"] == [[str(cell)] for cell in columns[new[position - 1]]]


def test_ids_go_beside_a_model_that_was_fitted_to_a_matrix(server):
    rows = [{"features": list(row), "response": y} for row, y in zip(X, Y, strict=True)]
    fit = report(server, dataset={"inline_data": {"rows": rows}}, problem=PLAIN)
    write_table("new.csv", {"who": [f"s{name}" for name in NAMES]} | FEATURES)
    answer = predict(server, "new.csv", {"job_id": fit["job"], "id_columns": ["who"]})
    assert answer["predictions"] == approx(linear(fit))


def test_many_ids_span_several_messages(server):
    fit = report(server, dataset=store_table(server, FEATURES | {"y": Y}), problem=PLAIN)
    names = [f"sample-{row}" for row in range(40_000)]
    columns = {key: np.tile(values, 1000) for key, values in FEATURES.items()}
    write_table("new.csv", {"who": names} | {key: v.round(2) for key, v in columns.items()})
    answer = predict(server, "new.csv", {"job_id": fit["job"], "id_columns": ["who"]})
    assert answer["ids"] == [[name] for name in names]
    assert len(answer["predictions"]) == len(names)


def test_ids_that_cannot_be_copied_are_refused(server):
    data = store_table(server, FEATURES | {"y": Y})
    job = report(server, dataset=data)["job"]
    write_table("new.csv", {"patient": NAMES} | FEATURES)
    np.save("new.npy", X)
    for name, ids, words in [
        ("new.csv", ["pateint"], 'did you mean "patient"?'),
        ("new.csv", ["patient", "1"], "twice"),
        ("new.npy", ["1"], "is no table"),
    ]:
        request = {"job_id": job, "id_columns": ids}
        error = upload(
            server, name, {"file": {}}, 400, purpose="PURPOSE_PREDICTION", prediction=request
        )
        assert error["field"] == "id_columns"
        assert words in error["message"]
    stored = {"job_id": job, "dataset": data, "id_columns": ["a"]}
    assert call(server, "POST /predictions", stored, 400)["field"] == "id_columns"


def test_held_out_predictions_line_up_with_the_file_and_need_no_dataset(server):
    folds = np.arange(40) % 4
    whole = ~np.isin(np.arange(40), [0, 7, 39])
    columns = FEATURES | {"fold": folds, "y": Y, "z": np.where(whole, Y - X[:, 0], np.nan)}
    file = {"missing": "MISSING_DROP", "side_columns": ["fold"], "targets": ["y", "z"]}
    data = store_table(server, columns, **file)
    task = {"grid": {"lambdas": [0]}, "fold_ids": {"column": "fold"}, "keep_predictions": True}
    job = report(server, dataset=data, cross_validation=task)["job"]
    call(server, f"DELETE /datasets/{data['id']}")

    design, both = np.c_[X, np.ones(40)], np.c_[Y, columns["z"]]
    request = {"job_id": job, "held_out": True}
    answer = call(server, "POST /predictions", request)
    for row, found in enumerate(answer["predictions"]):
        others = whole & (folds != folds[row])
        expected = design[row] @ np.linalg.lstsq(design[others], both[others])[0]
        assert found == (approx(expected, abs=1e-3) if whole[row] else None)
    assert [warning["reason"] for warning in answer["warnings"]] == ["missing_predictions"]
    lines = send(server, "POST /predictions", request | {"output": "OUTPUT_CSV"}).splitlines()
    assert (lines[:2], lines[-1], len(lines)) == (["y,z", ","], ",", 41)
    assert json.loads(f"[{lines[2]}]") == answer["predictions"][1]


def test_a_row_without_a_held_out_prediction_has_no_class(server):
    labels = ["NA", *np.where(Y[1:] > np.median(Y), "high", "low")]
    data = store_table(server, FEATURES | {"y": labels}, missing="MISSING_DROP")
    task = GRID | {"fold_count": 3}
    job = report(server, dataset=data, cross_validation=task | {"keep_predictions": True})["job"]
    request = {"job_id": job, "held_out": True}
    first, *rest = send(server, "POST /predictions", request | {"output": 1}).split("\n")[:-1]
    assert (first, set(rest), len(rest)) == ("", {"high", "low"}, 39)

    assert call(server, "POST /predictions", request | {"at": "1se"}, 400)["field"] == "at"
    request["job_id"] = report(server, dataset=data, cross_validation=task)["job"]
    assert call(server, "POST /predictions", request, 400)["field"] == "keep_predictions"
