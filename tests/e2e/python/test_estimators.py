import pickle

import numpy as np
import pytest
from pytest import approx
from scipy import sparse
from sklearn.datasets import load_diabetes, load_iris
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import Lasso, LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.multiclass import OneVsRestClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

from scnpg import (
    DataWarning,
    SparseClassifier,
    SparseClassifierCV,
    SparseRegressor,
    SparseRegressorCV,
)


@pytest.fixture
def named(server, monkeypatch):
    monkeypatch.setenv("SCNPG_SERVER", server.address)


@pytest.mark.usefixtures("named")
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "estimator",
    [SparseRegressor(), SparseClassifier(), SparseRegressorCV(), SparseClassifierCV()],
    ids=str,
)
def test_scikit_learns_own_checks(estimator):
    checks = check_estimator(estimator, on_fail=None)
    assert [(c["check_name"], c["exception"]) for c in checks if c["status"] == "failed"] == []
    assert sum(check["status"] == "passed" for check in checks) > 45


def test_the_regressor_is_the_lasso(client):
    x, y = load_diabetes(return_X_y=True)
    for data, weights in ((x, None), (sparse.csr_matrix(x), np.linspace(0, 2, len(y)))):
        theirs = Lasso(0.1, tol=1e-14, max_iter=10**6).fit(x, y, weights)
        ours = SparseRegressor(alpha=0.1, server=client.address).fit(data, y, weights)
        assert [*ours.coef_, ours.intercept_] == approx(
            [*theirs.coef_, theirs.intercept_], abs=1e-7
        )
    assert client.jobs() == []


def test_many_classes_go_one_against_the_rest():
    x, y = load_iris(return_X_y=True)
    ours = SparseClassifier(0.01, penalty="elastic-net", l1_ratio=0).fit(x, y)
    ridge = LogisticRegression(C=1 / (0.01 * len(y)), solver="newton-cholesky", tol=1e-12)
    assert ours.predict_proba(x) == approx(
        OneVsRestClassifier(ridge).fit(x, y).predict_proba(x), abs=1e-7
    )


@pytest.mark.parametrize(
    ("estimator", "load", "least"),
    [(SparseRegressor(), load_diabetes, 0.4), (SparseClassifier(), load_iris, 0.85)],
    ids=["regressor", "classifier"],
)
def test_a_parallel_search_gives_a_model_that_needs_no_server(estimator, load, least, monkeypatch):
    x, y = load(return_X_y=True, as_frame=True)
    pipeline = make_pipeline(StandardScaler(), estimator)
    grid = {f"{pipeline.steps[1][0]}__alpha": [0.01, 1000]}
    search = GridSearchCV(pipeline, grid, cv=3, n_jobs=2, error_score="raise").fit(x, y)
    assert (search.best_index_, search.best_score_ > least) == (0, True)
    monkeypatch.setenv("PATH", "")
    assert pickle.loads(pickle.dumps(search.best_estimator_)).score(x, y) > least


def test_a_fit_that_stops_early_warns():
    with pytest.warns(ConvergenceWarning, match="iteration limit"):
        SparseRegressor(max_iter=1, tol=0).fit(*load_diabetes(return_X_y=True))


@pytest.mark.usefixtures("named")
@pytest.mark.parametrize("estimator", [SparseRegressor, SparseClassifier])
def test_what_lies_under_a_mask_is_never_used(estimator):
    x, y = load_iris(return_X_y=True)
    fitted = estimator().fit(np.ma.array(x), y)
    for call, name in [
        (lambda: estimator().fit(np.ma.masked_greater(x, 7), y), "X"),
        (lambda: estimator().fit(x, np.ma.masked_equal(y, 2)), "y"),
        (lambda: estimator().fit(x, y, np.ma.masked_less(x[:, 0], 5)), "sample_weight"),
        (lambda: fitted.predict(np.ma.masked_greater(x, 7)), "X"),
    ]:
        with pytest.raises(ValueError, match=f"{name} has masked values"):
            call()


@pytest.mark.usefixtures("named")
def test_a_response_with_another_index_is_reported():
    x, y = load_diabetes(return_X_y=True, as_frame=True)
    with pytest.warns(DataWarning, match="the index of y differs"):
        SparseRegressor().fit(x, y.sort_values())
