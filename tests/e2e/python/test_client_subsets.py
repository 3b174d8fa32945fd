"""The local search, the ridge and the limit on the support, against enumeration and peers."""

import dataclasses
import pickle
import re
from itertools import combinations

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.model_selection import GridSearchCV

import scnpg
from problems import generate

ROWS, FEATURES = 60, 7
FOLDS = np.arange(ROWS) % 3


def with_decoy():
    """The response depends on features 0 and 1, but feature 2 alone fits it best."""
    rng = np.random.default_rng(0)
    a = rng.standard_normal((ROWS, FEATURES))
    a[:, 2] = 0.7 * (a[:, 0] + a[:, 1]) + 0.3 * a[:, 2]
    return a, a[:, 0] + a[:, 1] + 0.1 * rng.standard_normal(ROWS)


A, Y = with_decoy()
# Under these the decoy alone is a local minimum.
TRAPPED = {"penalty": "l0", "lambda_": 0.02, "init": 1.3 * np.eye(FEATURES)[2]}


def best_subset(a, y, size, ridge=0.0):
    """The coefficients and the intercept of the least objective over all supports of that size."""
    x, centred = a - a.mean(axis=0), y - y.mean()
    fits = []
    for support in map(list, combinations(range(a.shape[1]), size)):
        z, part = np.zeros(a.shape[1]), x[:, support]
        gram = part.T @ part + len(y) * ridge * np.eye(size)
        z[support] = np.linalg.solve(gram, part.T @ centred)
        fits.append(z)
    z = min(fits, key=lambda z: np.mean((x @ z - centred) ** 2) + ridge * z @ z)
    return z, y.mean() - a.mean(axis=0) @ z


def axes():
    return Figure().add_subplot()


def test_the_search_leaves_a_local_minimum_and_shows_its_moves(client, capsys):
    kept = client.solve(A, Y, search=False, progress=True, **TRAPPED)
    assert (list(kept.support), kept.search_moves) == ([2], 0)
    assert "search_moves" not in capsys.readouterr().err

    result = client.solve(A, Y, progress=True, **TRAPPED)
    assert result.coefficients == approx(best_subset(A, Y, 2)[0], abs=1e-9)
    steps = list(client.job(result.job).watch())
    assert sum(step.search_moves for step in steps) == result.search_moves > 0
    assert f"search_moves={result.search_moves}" in capsys.readouterr().err
    (line,) = scnpg.plot_convergence(steps, "objective", ax=axes()).lines
    assert line.get_markevery() == [k for k, step in enumerate(steps) if step.search_moves]


@pytest.mark.parametrize("ridge", [0, 0.3])
def test_a_solve_under_a_limit_is_the_best_subset(client, ridge):
    result = client.solve(A, Y, penalty="l0", max_support=2, ridge=ridge)
    z, intercept = best_subset(A, Y, 2, ridge)
    assert [*result.coefficients, result.intercept] == approx([*z, intercept], abs=1e-9)
    assert (result.lambda_, result.max_support) == (0, 2)
    assert "converged', max_support=2, objective" in repr(result)
    penalized = client.solve(A, Y, penalty="l0", max_support=2, lambda_=0.01)
    assert "lambda_=0.01, max_support=2," in repr(penalized)
    assert client.solve(A, Y, penalty="l0", max_support=0).support_size == 0


@pytest.mark.parametrize(("limit", "largest"), [(3, 3), (100, FEATURES)])
def test_a_path_runs_through_the_sizes(client, capsys, limit, largest):
    path = client.path(A, Y, penalty="l0", max_support=limit, progress=True)
    sizes = list(range(largest + 1))
    assert (list(path.sizes), path.lambdas.any()) == (sizes, False)
    expected = np.array([best_subset(A, Y, size)[0] for size in sizes])
    assert path.coefficient_path == approx(expected, abs=1e-9)
    assert all(step.max_support == step.lambda_index for step in client.job(path.job).watch())
    shown = capsys.readouterr().err
    assert re.search(f"{largest + 1}/{largest + 1} .*size", shown)
    assert "λ" not in shown

    plot = scnpg.plot_path(path, ax=axes())
    assert (plot.get_xlabel(), plot.get_xscale(), plot.xaxis_inverted()) == (
        "size",
        "linear",
        False,
    )
    assert all(list(line.get_xdata()) == sizes for line in plot.lines)
    assert all(tick % 1 == 0 for tick in plot.get_xticks())


@pytest.mark.filterwarnings("ignore:The best size is the largest")
def test_cross_validation_chooses_a_size(client):
    result = client.cross_validate(A, Y, penalty="l0", max_support=4, fold_ids=FOLDS, select="1se")
    errors = np.zeros((ROWS, 5))
    for fold in range(3):
        held = fold == FOLDS
        for size in range(5):
            z, intercept = best_subset(A[~held], Y[~held], size)
            errors[held, size] = (A[held] @ z + intercept - Y[held]) ** 2
    assert result.cv_mean == approx(errors.mean(axis=0))
    assert result.index_min == errors.mean(axis=0).argmin()
    assert (result.index_1se, result.max_support, list(result.support)) == (2, 2, [0, 1])

    plot = scnpg.plot_cross_validation(result, ax=axes())
    curve, *marks = plot.lines
    assert list(curve.get_xdata()) == [0, 1, 2, 3, 4]
    assert [mark.get_xdata()[0] for mark in marks] == [result.index_min, 2]
    assert not any("lambda" in text.get_text() for text in plot.get_legend().get_texts())


@pytest.mark.filterwarnings("ignore::scnpg.FitWarning")
@pytest.mark.parametrize(("task", "options", "fits"), [("path", {}, 1), ("cv", {"folds": 3}, 4)])
def test_a_grid_of_lambdas_ends_at_the_limit(client, capsys, task, options, fits):
    a, y = generate()
    whole = client.path(a, y, count=30)
    length = next(k for k, each in enumerate(whole.solutions) if each.support_size > 3)
    job = client.submit(a, y, task=task, count=30, max_support=3, **options)
    result = job.result(progress=True)
    assert (result.termination, result.sizes, result.max_support) == ("converged", None, None)
    assert result.coefficient_path == approx(whole.coefficient_path[:length], abs=1e-9)
    shown = capsys.readouterr().err.strip().split("\r")
    assert f"/{30 * fits} " in shown[0]
    assert "100%" in shown[-1]
    assert list(scnpg.plot_path(result, ax=axes()).lines[0].get_xdata()) == list(result.lambdas)
    if task == "cv":
        chosen = result.lambdas[[result.index_min, result.index_1se]]
        assert list(chosen) == [result.lambda_min, result.lambda_1se]
        assert len(scnpg.plot_cross_validation(result, ax=axes()).lines) == 3


def test_an_l0_grid_of_the_users_own_stays_one_of_lambdas(client):
    path = client.path(A, Y, penalty="l0", max_support=3, count=5)
    assert (path.sizes, path.lambdas.all()) == (None, True)


@pytest.mark.parametrize(
    ("options", "field", "text"),
    [
        ({"ridge": -1}, "ridge", "`ridge` is -1"),
        ({"penalty": "l0", "max_support": -1}, "max_support", "`max_support` is -1"),
        ({"penalty": "l0", "max_support": 1.5}, "max_support", "max_support cannot be 1.5"),
        ({"max_support": 2}, "max_support", "`max_support` needs the l0 penalty"),
    ],
)
def test_bad_options_are_refused_by_name(client, options, field, text):
    regressor = scnpg.SparseRegressor(server=client.address, **options)
    for call in (lambda: client.solve(A, Y, **options), lambda: regressor.fit(A, Y)):
        with pytest.raises(scnpg.InvalidInputError, match=re.escape(text)) as caught:
            call()
        assert caught.value.field == field


def test_max_support_takes_the_place_of_an_estimators_alpha(client):
    # At this scale, a lambda of the default alpha would keep no feature.
    y = Y / 100
    regressor = scnpg.SparseRegressor(penalty="l0", max_support=2, server=client.address)
    assert regressor.fit(A, y).coef_ == approx(best_subset(A, y, 2)[0], abs=1e-11)
    assert regressor.set_params(alpha=0).fit(A, y).coef_.any()
    with pytest.warns(UserWarning, match="alpha=5 is ignored"):
        assert regressor.set_params(alpha=5).fit(A, y).coef_.any()

    search = GridSearchCV(regressor.set_params(alpha=0), {"max_support": np.arange(3)}, cv=2)
    assert search.fit(A, y).best_params_ == {"max_support": 2}


def test_an_estimators_ridge_is_scikit_learns(client):
    ours = scnpg.SparseRegressor(0, ridge=0.2, server=client.address).fit(A, Y)
    assert ours.coef_ == approx(Ridge(0.2 * ROWS).fit(A, Y).coef_, abs=1e-9)

    # These two features separate the classes, so only the ridge gives a minimum.
    y = A[:, 3] > A[:, 4]
    ours = scnpg.SparseClassifier(penalty="l0", max_support=2, ridge=0.01, server=client.address)
    theirs = LogisticRegression(C=1 / (0.01 * ROWS), solver="newton-cholesky", tol=1e-12)
    assert ours.fit(A, y).predict_proba(A) == approx(
        theirs.fit(A[:, 3:5], y).predict_proba(A[:, 3:5]), abs=1e-7
    )


def test_an_estimators_search_can_be_turned_off(client):
    rng = np.random.default_rng(0)
    a = rng.standard_normal((40, 30)) + 2 * rng.standard_normal((40, 1))
    y = a[:, :8] @ rng.standard_normal(8) + rng.standard_normal(40)
    fits = [client.solve(a, y, penalty="l0", lambda_=0.03, search=on) for on in (False, True)]
    assert fits[1].objective < fits[0].objective
    for search, fit in zip((False, True), fits, strict=True):
        regressor = scnpg.SparseRegressor(0.03, penalty="l0", search=search, server=client.address)
        assert regressor.fit(a, y).coef_ == approx(fit.coefficients)


def test_pickles_from_before_these_fields_have_their_defaults(client, monkeypatch):
    result = client.solve(A, Y)
    step = next(client.job(result.job).watch())
    assert pickle.loads(pickle.dumps(step)) == step

    with monkeypatch.context() as earlier:
        earlier.setattr(scnpg.Step, "__getstate__", lambda step: dataclasses.astuple(step)[:13])
        old_step = pickle.dumps(step)
    assert pickle.loads(old_step) == step
    for name in ("search_moves", "max_support", "features_found", "index_min"):
        del vars(result)[name]
    old = pickle.loads(pickle.dumps(result))
    assert (old.search_moves, old.sizes, old.features_found, old.index_min) == (0, None, None, None)
    assert "lambda_=" in repr(old)
