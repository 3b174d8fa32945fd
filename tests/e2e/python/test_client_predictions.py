"""Predictions at other points of a grid, beside the rows' ids, and of held-out rows."""

from typing import Any

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from sklearn.linear_model import Lasso
from sklearn.model_selection import PredefinedSplit, cross_val_predict

import scnpg
from harness import Cli
from problems import generate

pytestmark = pytest.mark.filterwarnings("ignore::scnpg.FitWarning")

A, Y = generate(features=6)
FOLDS = np.arange(len(Y)) % 4
FRAME = pd.DataFrame(A, columns=[*"abcdef"])
NEW = FRAME[:5].assign(case=["007", "a,b", "", "=1", "é"], visit=range(5))


def test_another_point_of_the_grid_serves_a_result_a_job_and_a_file(
    client: scnpg.Client, remote: Cli
) -> None:
    result = client.cross_validate(FRAME, Y, count=30, folds=4)
    assert result.index_1se != result.index_min
    remote.run(f"result {result.job} --output model.json")
    for at, place in (("1se", result.index_1se), ("min", result.index_min), (result.lambdas[3], 3)):
        solution = result.solutions[place]
        for model in (result, client.job(result.job), result.job, "model.json"):
            assert client.predict(model, FRAME, at=at) == approx(
                A @ solution.coefficients + solution.intercept
            )
    with pytest.raises(scnpg.InvalidInputError, match="a Model holds one solution"):
        client.predict(result.model, FRAME, at="1se")
    with pytest.raises(scnpg.InvalidInputError, match="`at`"):
        client.predict(result, FRAME, at=1000)
    client.delete(result.job)
    with pytest.raises(scnpg.NotFoundError, match="`at` needs the result's job"):
        client.predict(result, FRAME, at="1se")


def test_a_size_is_a_point_of_its_grid(client: scnpg.Client) -> None:
    result = client.path(A, Y, penalty="l0", max_support=3)
    assert client.predict(result, A, at=0) == approx(np.full(80, Y.mean()))


@pytest.mark.parametrize("training", [FRAME, FRAME.assign(y=Y)], ids=["raw", "table"])
def test_ids_stand_beside_the_predictions(client: scnpg.Client, training: Any) -> None:
    options = {"target": "y"} if "y" in training else {"y": Y}
    result = client.solve(training, **options)
    NEW.to_csv("new.csv", index=False)
    NEW.to_parquet("new.parquet")
    for data in (NEW, "new.csv", "new.parquet"):
        for columns in (["case", "visit"], [7, 8]):
            table = pd.DataFrame(client.predict(result, data, id_columns=columns))
            assert list(table) == ["case", "visit", "prediction"]
            assert (list(table["case"]), list(table["visit"])) == (list(NEW["case"]), [*"01234"])
            assert list(table["prediction"]) == approx(
                A[:5] @ result.coefficients + result.intercept
            )
    assert list(client.predict(result, NEW.drop(columns="case"), id_columns="visit")["visit"]) == [
        *"01234"
    ]
    indexed = client.predict(result, NEW.set_index("case"), id_columns="case")
    assert list(indexed["case"]) == list(NEW["case"])
    for data in (NEW, "new.csv"):
        with pytest.raises(scnpg.InvalidInputError, match=r"did you mean .case"):
            client.predict(result, data, id_columns="caes")
    with pytest.raises(scnpg.InvalidInputError, match='two columns called "prediction"'):
        client.predict(result, NEW.assign(prediction=1), id_columns="prediction")


def test_ids_stand_beside_classes_and_their_probabilities(client: scnpg.Client) -> None:
    result = client.solve(FRAME, pd.qcut(Y, 3, ["low", "mid", "top"]).astype(str))
    classes = client.predict(result, NEW, id_columns="case")
    assert list(classes["prediction"]) == list(client.predict(result, FRAME[:5]))
    table = client.predict(result, NEW, id_columns="case", type="probability")
    assert table.dtype.names == ("case", "low", "mid", "top")
    assert table["mid"] == approx(client.predict(result, FRAME[:5], type="probability")[:, 1])


def test_held_out_predictions_are_those_of_scikit_learn(client: scnpg.Client) -> None:
    result = client.cross_validate(A, Y, count=20, fold_ids=FOLDS, keep_predictions=True)
    theirs = cross_val_predict(Lasso(result.lambda_, tol=1e-13), A, Y, cv=PredefinedSplit(FOLDS))
    assert client.predict(result, held_out=True) == approx(theirs, abs=1e-6)

    classes = client.cross_validate(A, Y > 0, count=20, fold_ids=FOLDS, keep_predictions=True)
    hits = client.predict(classes.job, held_out=True) == (Y > 0)
    assert hits.mean() == approx(classes.held_out["accuracy"])


def test_held_out_predictions_must_have_been_kept(client: scnpg.Client) -> None:
    result = client.cross_validate(A, Y, count=5, folds=3)
    for model, data, held_out, text in (
        (result, None, True, "keep_predictions=True"),
        (result.model, None, True, "needs a job"),
        (result, A, True, "not both"),
        (result, None, False, "give either data or held_out=True"),
    ):
        with pytest.raises(scnpg.InvalidInputError, match=text):
            client.predict(model, data, held_out=held_out)
