"""The estimators' errors speak of their own parameters and classes."""

import re
from typing import Any

import numpy as np
import pytest
from sklearn.model_selection import KFold

from scnpg import InvalidInputError, JobFailedError, SparseClassifierCV, SparseRegressorCV

pytestmark = pytest.mark.filterwarnings("ignore::scnpg.FitWarning")

X = np.random.default_rng(0).standard_normal((60, 4))
TWO, THREE = np.repeat(["no", "yes"], 30), np.repeat(["ant", "bee", "cat"], 20)


@pytest.mark.parametrize("kind", [SparseRegressorCV, SparseClassifierCV])
@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("alphas", [-1], "alphas has -1, but each must be at least 0"),
        ("alphas", np.array([1, np.nan]), "alphas has nan, but each must be a finite number"),
        ("gamma", [], "gamma is empty; give at least one"),
        ("gamma", [3, "x"], "gamma has 'x', but each must be a finite number"),
        ("gamma", [3, 4, 3], "gamma has 3 more than once"),
        ("gamma", [3, -1], "mcp: `gamma` is -1, but must be finite and above 1"),
    ],
)
def test_a_bad_list_is_named(kind: Any, field: str, value: Any, message: str) -> None:
    with pytest.raises(InvalidInputError) as caught:
        kind(penalty="mcp", **{field: value}).fit(X, np.arange(60) % 2)
    assert (caught.value.field, str(caught.value)) == (field, message)


def test_the_auc_of_three_classes_offers_the_other_scorers() -> None:
    message = 'scoring="roc_auc" needs two classes, but y has 3; use "neg_log_loss" or "accuracy"'
    with pytest.raises(InvalidInputError, match=re.escape(message)):
        SparseClassifierCV(scoring="roc_auc").fit(X, THREE)


@pytest.mark.parametrize(("y", "folds", "label"), [(TWO, 2, "no"), (THREE, 3, "ant")])
def test_a_class_that_a_split_lacks_is_named(y: Any, folds: int, label: str) -> None:
    message = f"split 1 of cv has no row of the class '{label}' to train on.*StratifiedKFold"
    with pytest.raises(JobFailedError, match=message) as caught:
        SparseClassifierCV(cv=KFold(folds), alphas=5).fit(X, y)
    assert caught.value.field == "cv"


def test_a_row_without_weight_does_not_stand_for_its_class() -> None:
    model = SparseClassifierCV(cv=[(np.arange(25, 55), np.r_[:25, 55:60])], alphas=5)
    with pytest.raises(JobFailedError, match="no row with weight of the class 'no'"):
        model.fit(X, TWO, sample_weight=np.r_[np.ones(25), np.zeros(5), np.ones(30)])
