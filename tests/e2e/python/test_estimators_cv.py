"""The estimators that choose their alpha, beside scikit-learn's own."""

import pickle

import numpy as np
import pytest
from pytest import approx
from scipy import sparse
from sklearn import clone, config_context
from sklearn import model_selection as selection
from sklearn.datasets import load_diabetes, load_wine, make_regression
from sklearn.feature_selection import SelectFromModel
from sklearn.linear_model import ElasticNetCV, LassoCV, LogisticRegression, MultiTaskLassoCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import scale

from scnpg import (
    FitWarning,
    InvalidInputError,
    JobFailedError,
    SparseClassifierCV,
    SparseRegressorCV,
)

pytestmark = pytest.mark.filterwarnings("ignore::scnpg.FitWarning")

EXACT = {"tol": 1e-13, "max_iter": 10**6}
X, Y = load_diabetes(return_X_y=True)
SPLITTERS = {
    "default": None,
    "count": 7,
    "shuffled": selection.KFold(4, shuffle=True, random_state=0),
    "repeated": selection.RepeatedKFold(n_splits=3, n_repeats=2, random_state=0),
    "overlapping": selection.ShuffleSplit(4, train_size=0.5, test_size=0.2, random_state=0),
    "in time": selection.TimeSeriesSplit(4, gap=10),
    "single": selection.PredefinedSplit(np.where(np.arange(len(Y)) % 3, -1, 0)),
    "masks": [(np.arange(len(Y)) < end, np.arange(len(Y)) >= end) for end in (100, 400)],
}


def assert_alike(ours, theirs):
    assert ours.alphas_ == approx(theirs.alphas_, rel=1e-9)
    assert ours.mse_path_.ravel() == approx(theirs.mse_path_.ravel(), rel=1e-7)
    assert ours.alpha_ == approx(theirs.alpha_, rel=1e-9)
    assert ours.coef_ == approx(theirs.coef_, abs=1e-5)
    assert ours.intercept_ == approx(theirs.intercept_, abs=1e-5)


@pytest.mark.parametrize("splitter", SPLITTERS)
def test_any_splitter_gives_the_choice_of_lasso_cv(splitter):
    cv = SPLITTERS[splitter]
    assert_alike(SparseRegressorCV(cv=cv).fit(X, Y), LassoCV(cv=cv, **EXACT).fit(X, Y))


def test_so_do_weights_sparse_data_and_leaving_one_out():
    x, y = make_regression(30, 50, n_informative=4, noise=20, random_state=0)
    weights, settings = np.linspace(0.2, 3, 30), {"alphas": 20, "eps": 0.05}
    for cv in (3, selection.LeaveOneOut()):
        ours = SparseRegressorCV(cv=cv, **settings).fit(sparse.csr_array(x), y, weights)
        assert_alike(ours, LassoCV(cv=cv, **settings, **EXACT).fit(x, y, weights))


def test_groups_of_rows_reach_the_splitter():
    groups, splitter = np.arange(len(Y)) // 50, selection.GroupKFold(3)
    ours = SparseRegressorCV(cv=splitter, alphas=[0.01, 1, 0.1]).fit(X, Y, groups=groups)
    splits = list(splitter.split(X, Y, groups))
    assert_alike(ours, LassoCV(cv=splits, alphas=[0.01, 1, 0.1], **EXACT).fit(X, Y))


def test_several_outputs_are_the_multi_task_lasso():
    x, y = make_regression(80, 20, n_informative=3, n_targets=3, noise=30, random_state=1)
    ours = SparseRegressorCV(groups="columns").fit(x, y)
    assert_alike(ours, MultiTaskLassoCV(**EXACT).fit(x, y))


def test_a_list_of_shapes_is_chosen_from():
    x, y = make_regression(60, 40, n_informative=30, noise=120, random_state=2)
    ours = SparseRegressorCV(penalty="elastic-net", l1_ratio=[0.3, 0.8, 1]).fit(x, y)
    theirs = ElasticNetCV(l1_ratio=[0.3, 0.8, 1], **EXACT).fit(x, y)
    assert (ours.l1_ratio_, ours.alpha_) == approx((theirs.l1_ratio_, theirs.alpha_))


@pytest.mark.parametrize(
    ("scoring", "classes"),
    [("neg_log_loss", 2), ("accuracy", 2), ("roc_auc", 2), ("neg_log_loss", 3), ("accuracy", 3)],
)
def test_the_classifiers_scores_are_those_of_separate_fits(scoring, classes):
    x, y = load_wine(return_X_y=True)
    x, y = scale(x)[:, :4], np.array(["a", "b", "c"])[np.minimum(y, classes - 1)]
    alphas, cv = [1, 0.1, 0.01], selection.StratifiedShuffleSplit(3, test_size=18, random_state=0)
    settings = {"penalty": "elastic-net", "l1_ratio": 0, "alphas": alphas, "scoring": scoring}
    ours = SparseClassifierCV(cv=cv, **settings).fit(x, y)

    def ridge(alpha, rows):
        return LogisticRegression(C=1 / (alpha * rows), solver="newton-cholesky", tol=1e-12)

    scores = [
        selection.cross_val_score(ridge(alpha, len(y) - 18), x, y, cv=cv, scoring=scoring)
        for alpha in alphas
    ]
    assert ours.scores_ == approx(np.transpose(scores), abs=1e-7)
    assert np.mean(scores[alphas.index(ours.alpha_)]) == approx(np.mean(scores, axis=1).max())
    expected = ridge(ours.alpha_, len(y)).fit(x, y).predict_proba(x)
    assert pickle.loads(pickle.dumps(ours)).predict_proba(x) == approx(expected, abs=1e-7)


def test_one_standard_error_and_best_subsets():
    x, y, truth = make_regression(100, 30, n_informative=3, noise=5, coef=True, random_state=3)
    subset = SparseRegressorCV(penalty="l0", max_support=6, select="1se").fit(x, y)
    assert subset.mse_path_.shape == (7, 5)
    assert np.flatnonzero(subset.coef_).tolist() == np.flatnonzero(truth).tolist()
    assert SparseRegressorCV(select="1se").fit(X, Y).alpha_ > SparseRegressorCV().fit(X, Y).alpha_


def test_a_least_threshold_selects_all_that_the_penalty_did():
    selector = SelectFromModel(SparseRegressorCV(penalty="mcp"), threshold=1e-300).fit(X, Y)
    kept = selector.get_support()
    assert (kept.tolist(), 1 < kept.sum() < 10) == ((selector.estimator_.coef_ != 0).tolist(), True)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"alphas": 0}, "`alphas` is 0"),
        ({"alphas": []}, "alphas is empty"),
        ({"alphas": [1, -1]}, "-1"),
        ({"eps": 2}, "`eps` is 2"),
        ({"positive": "False"}, "positive is 'False', but must be a bool"),
        ({"cv": []}, "cv has no splits"),
        ({"cv": [([0, 1, 2], [2, 3])]}, "cv repeats a row"),
        ({"cv": [([0, 1, 2], [])]}, "`cv` has no row to hold out"),
    ],
)
def test_errors_name_the_estimators_own_parameters(settings, cause):
    with pytest.raises(InvalidInputError, match=cause):
        SparseRegressorCV(**settings).fit(X, Y)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_without_a_choice_there_is_no_model():
    y = np.arange(len(Y)) < 100
    model = SparseClassifierCV(cv=[(np.arange(100), np.arange(100, 200))])
    with pytest.raises(JobFailedError, match="could be chosen"):
        model.fit(X, y)
    assert not hasattr(model, "coef_")


@pytest.mark.parametrize("shape", [(80, 12), (40, 200)], ids=["tall", "wide"])
@pytest.mark.parametrize("shift", [1e6, 1e8, 1.7e9])
def test_timestamps_change_neither_the_grid_nor_the_choice(shape, shift):
    x, y = make_regression(*shape, n_informative=3, noise=20, random_state=4)
    x, y = x + shift, y + shift
    far, near = (SparseRegressorCV(eps=0.01).fit(x - by, y - by) for by in (0, shift))
    assert (far.alphas_[0], far.alpha_) == approx((near.alphas_[0], near.alpha_), rel=1e-6)
    assert far.mse_path_ == approx(near.mse_path_, rel=1e-4)
    assert far.coef_ == approx(near.coef_, abs=1e-4)


def test_routed_groups_reach_the_splitter_in_a_pipeline():
    groups, model = np.arange(len(Y)) % 7, SparseRegressorCV(cv=selection.GroupKFold(2))
    with config_context(enable_metadata_routing=True):
        routed = make_pipeline(clone(model)).fit(X, Y, groups=groups)[0]
    assert routed.alpha_ == model.fit(X, Y, groups=groups).alpha_


def test_a_split_that_holds_out_one_class_is_left_out_of_the_auc():
    y, places = Y > 200, np.arange(len(Y))
    tests = [places[:100], places[100:200], places[~y][-20:]]
    splits = [(np.setdiff1d(places, test), test) for test in tests]
    with pytest.warns(FitWarning, match="only one class"):
        model = SparseClassifierCV(cv=splits, scoring="roc_auc", alphas=5).fit(X, y)
    assert np.isnan(model.scores_).all(axis=1).tolist() == [False, False, True]
    assert (
        model.alpha_
        == SparseClassifierCV(cv=splits[:2], scoring="roc_auc", alphas=5).fit(X, y).alpha_
    )


def test_a_share_of_l1_without_the_elastic_net_warns():
    with pytest.warns(UserWarning, match="l1_ratio is ignored"):
        SparseRegressorCV(l1_ratio=[0.1, 0.5]).fit(X, Y)
