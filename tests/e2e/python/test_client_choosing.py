"""Tuning, held-out scores, relaxed fits, criteria and stability selection."""

import json
import pickle
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx
from sklearn import metrics
from sklearn.linear_model import ElasticNetCV, LinearRegression
from sklearn.model_selection import PredefinedSplit

import scnpg
from harness import Cli
from problems import generate, write_libsvm

pytestmark = pytest.mark.filterwarnings("ignore::scnpg.FitWarning")

A, Y = generate()
FOLDS = np.arange(len(Y)) % 4
LAMBDAS = np.geomspace(0.8, 0.005, 12)
# In these units the largest coefficient is the one that matters least.
FRAME = pd.DataFrame(A[:, :6] * [100, 1, 1, 0.01, 1, 1], columns=[*"abcdef"])
SMALL = {"count": 6, "folds": 3}


def axes() -> Any:
    return Figure().add_subplot()


def as_json(value: Any) -> Any:
    """Arrays and tuples become lists, and NaN becomes None."""
    text = json.dumps(value, default=lambda array: array.tolist())
    return json.loads(text, parse_constant=lambda _: None)


@pytest.mark.parametrize(
    ("line", "options"),
    [
        (
            "cv d.svm --tune penalty=l1,log-sum,mcp --gamma 4 --tune relax=0,1 --count 6 --folds 3",
            SMALL | {"tune": {"penalty": ["l1", "log_sum", "mcp"], "relax": range(2)}, "gamma": 4},
        ),
        (
            "cv c.svm --tune l1-ratio=0.5,1 --repeats 2 --outer-folds 2 --count 6 --folds 3",
            SMALL | {"tune": {"l1_ratio": np.array([0.5, 1])}, "repeats": 2, "outer_folds": 2},
        ),
        (
            "cv d.svm --loss huber --tune delta=0.3,2 --tune ridge=0.1 --count 6 --folds 3",
            SMALL | {"loss": "huber", "tune": {"delta": (0.3, 2), "ridge": 0.1}},
        ),
        ("path d.svm --select ebic --relax 0.5", {"select": "ebic", "relax": 0.5}),
        ("solve c.svm --test c.svm --unpenalized 7,9", {"test": "c.svm", "unpenalized": [7, 9]}),
        ("stability d.svm --pairs 5 --max-false 3", {"pairs": 5, "max_false": 3}),
        (
            "stability c.svm --pairs 4 --picks 3 --threshold 0.6",
            {"pairs": 4, "picks": 3, "threshold": 0.6},
        ),
    ],
)
def test_a_result_has_what_the_command_line_prints(
    client: scnpg.Client, remote: Cli, line: str, options: dict[str, Any]
) -> None:
    write_libsvm("d.svm", A, Y)
    write_libsvm("c.svm", *generate("logistic"))
    task, file = line.split()[:2]
    expected = remote.json(line)
    result = pickle.loads(pickle.dumps(client.submit(file, task=task, **options).result()))
    spelt_otherwise = {"lambda", "coefficients", "solutions", "classes", "warnings"}
    spelt_otherwise |= {"job", "solve_seconds", "fold_failures"}
    for key in expected.keys() - spelt_otherwise:
        assert as_json(getattr(result, key)) == expected[key], key
    assert list(result.effects) == [each["effect"] for each in expected.get("coefficients", [])]
    assert result.job in str(result)
    assert not re.search(r"\b(nan|None)\b", str(result))


def test_tuning_picks_what_scikit_learn_does(client: scnpg.Client) -> None:
    ratios = [0.1, 1, 0.5]
    result = client.cross_validate(A, Y, tune={"l1_ratio": ratios}, lambdas=LAMBDAS, fold_ids=FOLDS)
    theirs = ElasticNetCV(l1_ratio=ratios, alphas=LAMBDAS, cv=PredefinedSplit(FOLDS), tol=1e-12)
    theirs.fit(A, Y)
    assert (result.penalty, result.l1_ratio) == ("elastic-net", theirs.l1_ratio_)
    assert result.tuning[result.winner]["l1_ratio"] == theirs.l1_ratio_
    assert result.coefficients == approx(theirs.coef_, abs=1e-6)
    best = theirs.mse_path_.mean(axis=2).min(axis=1)
    assert [each["cv_mean"] for each in result.tuning] == approx(best, rel=1e-6)
    assert result.held_out["mean"] == approx(best.min(), rel=1e-6)
    assert re.search(r"^\* +l1_ratio=1 ", str(result), re.MULTILINE)

    drawn = scnpg.plot_tuning(result, ax=axes())
    assert list(drawn.lines[0].get_xdata()) == approx(best, rel=1e-6)
    assert [each.get_text() for each in drawn.get_yticklabels()] == [
        f"l1_ratio={ratio}" for ratio in ratios
    ]


def test_a_tuned_theta_is_reported(client: scnpg.Client) -> None:
    tune = {"theta": [0.5, 50]}
    result = client.cross_validate(
        *generate("poisson"), loss="negative-binomial", tune=tune, **SMALL
    )
    assert result.theta == tune["theta"][result.winner]


def test_effects_rank_the_summary_whatever_the_units(client: scnpg.Client) -> None:
    y = generate("logistic")[1]
    result = client.solve(FRAME, y, standardize=True, lambda_=0.001)
    assert result.effects == approx(result.values * FRAME[[*result.names]].std(ddof=0).to_numpy())
    heading, *rows = str(result).partition("\nFeature")[2].splitlines()
    assert heading.split() == ["effect", "coefficient", "odds", "ratio"]
    order = np.argsort(-np.abs(result.effects))
    assert [row.split()[0] for row in rows] == [result.names[k] for k in order]
    assert order[0] != np.argmax(np.abs(result.values))
    assert float(rows[0].split()[3]) == approx(np.exp(result.values[order[0]]), rel=1e-3)


def test_the_summary_says_which_rule_chose_and_calls_the_mse_by_its_name(client):
    best, sparser = (
        client.cross_validate(A, Y, lambdas=LAMBDAS, fold_ids=FOLDS, select=rule)
        for rule in ("min", "1se")
    )
    assert sparser.lambda_ > best.lambda_
    assert "by 4 folds, the best" in str(best)
    assert "by 4 folds, within 1 SE of the best" in str(sparser)
    assert "Held out  MSE " in str(best)


def test_the_legend_of_a_path_ranks_features_whatever_their_units(client):
    path = client.path(FRAME, Y, standardize=True, count=5, min_ratio=0.01)
    legend = scnpg.plot_path(path, ax=Figure().add_subplot()).get_legend()
    coefficients = pd.Series(path.coefficient_path[-1], FRAME.columns)
    effects = (coefficients * FRAME.std()).abs().sort_values(ascending=False)
    assert coefficients.abs().idxmax() != effects.index[0]
    assert [text.get_text() for text in legend.get_texts()] == list(effects[effects > 0].index)


def test_the_summary_fits_a_screen_and_keeps_names_as_text(client: scnpg.Client) -> None:
    a, y = generate(features=60)
    frame = pd.DataFrame(a).add_prefix("\x1b[2J")
    ratios = np.linspace(0.01, 0.1, 12)
    result = client.cross_validate(frame, y, tune={"l1_ratio": ratios}, outer_folds=2, **SMALL)
    text = str(result)
    assert len(text.splitlines()) < 45
    assert ("\x1b" in text, r"\x1b[2J0" in text) == (False, True)
    assert f"{result.held_out['mean']:.4g} ± {result.held_out['se']:.2g}, against" in text
    assert f"and {result.support_size - 10} more" in text
    assert "and 2 more in `tuning`" in text


def test_test_scores_are_those_of_scikit_learn(client: scnpg.Client) -> None:
    a, y = generate(seed=1)
    fit = client.solve(A, Y, test=a, test_y=y)
    guesses = a @ fit.coefficients + fit.intercept
    assert fit.test_r2 == approx(metrics.r2_score(y, guesses))
    assert fit.test_rmse == approx(metrics.root_mean_squared_error(y, guesses))
    a, y = generate("logistic", seed=1)
    fit = client.solve(*generate("logistic"), test=a, test_y=y)
    odds = a @ fit.coefficients + fit.intercept
    assert fit.test_auc == approx(metrics.roc_auc_score(y, odds))
    assert fit.test_confusion == approx(metrics.confusion_matrix(y, np.sign(odds)))


def test_a_full_relaxation_is_least_squares_also_in_an_estimator(client: scnpg.Client) -> None:
    options = {"relax": 1, "unpenalized": "f", "standardize": True}
    result = client.solve(FRAME, Y, lambda_=0.3, **options)
    assert ("f" in result.names, "e" in result.names) == (True, False)
    assert result.values == approx(LinearRegression().fit(FRAME[[*result.names]], Y).coef_)
    regressor = scnpg.SparseRegressor(0.3, server=client.address, **options)
    assert regressor.fit(FRAME, Y).coef_ == approx(result.coefficients)


def test_a_position_is_that_of_the_frame_or_the_array(client: scnpg.Client) -> None:
    frame = FRAME.assign(site=["north", "south"] * 40)
    frame.to_parquet("d.parquet")
    for data in (frame, "d.parquet"):
        assert client.solve(data, Y, lambda_=1e4, unpenalized=2).names == ("b",)
    with pytest.warns(scnpg.DataWarning, match="unpenalized counts an array's columns from 1"):
        assert client.solve(A, Y, lambda_=1e4, unpenalized=2).names == ("x1",)


def test_a_criterion_chooses_from_a_path(client: scnpg.Client) -> None:
    result = client.path(A, Y, select="bic", count=20)
    bic = [
        80 * np.log(np.mean((Y - A @ each.coefficients - each.intercept) ** 2))
        + np.log(80) * each.support_size
        for each in result.solutions
    ]
    assert result.criterion_values == approx(bic)
    assert (result.criterion, result.lambda_) == ("bic", result.lambdas[np.argmin(bic)])
    assert "by BIC" in str(result)
    assert scnpg.plot_path(result, ax=axes()).lines[-1].get_xdata()[0] == result.lambda_


def test_stability_names_features_and_has_no_model(client: scnpg.Client) -> None:
    a, y = generate(rows=200, features=40)
    result = client.stability(pd.DataFrame(a).add_prefix("$g"), y, pairs=10)
    assert {"$g0", "$g1", "$g2"} <= set(result.stable) <= {"$g0", "$g1", "$g2", "$g3"}
    assert (result.picks, result.halves, result.bound) == (4, 20, approx(4**2 / (0.5 * 40)))
    assert re.findall(r"^\* +(\S+)", str(result), re.MULTILINE) == list(result.stable)
    assert "stable=('$g0'" in repr(result)
    bars = scnpg.plot_stability(result, ax=axes()).patches
    assert [bar.get_width() for bar in bars] == [each["frequency"] for each in result.frequencies]
    for use in (
        lambda: result.coefficients,
        lambda: result.model.save("model.json"),
        lambda: client.predict(result, a),
        lambda: client.predict(result.job, a, at="min"),
        lambda: client.solve(a, y, init=result),
        lambda: client.solve(a, y, init=result.job),
        lambda: scnpg.plot_path(result, ax=axes()),
    ):
        with pytest.raises(scnpg.InvalidInputError, match="stability selection"):
            use()
    assert not Path("model.json").exists()


def test_the_bar_counts_every_path_of_a_job(
    client: scnpg.Client, capsys: pytest.CaptureFixture[str]
) -> None:
    tuned = client.cross_validate(A, Y, tune={"ridge": [0, 1]}, repeats=2, progress=True, **SMALL)
    solves = 2 * (1 + 2 * 3) * 6
    assert f"{solves}/{solves}" in capsys.readouterr().err
    steps = list(client.job(tuned.job).watch())
    assert {(each.candidate, each.fold) for each in steps} == {
        (candidate, fold) for candidate in (1, 2) for fold in range(7)
    }
    client.stability(A, Y, pairs=3, progress=True)
    assert re.search(r"([67])/\1 .*path", capsys.readouterr().err)


def test_jobs_are_searched_scored_and_pinned(client: scnpg.Client, remote: Cli) -> None:
    client.solve(A, Y, name="plain")
    result = client.cross_validate(A, Y, name="Tuned Lasso", **SMALL)
    (job,) = client.jobs(search="tuned l")
    assert (job.id, job.held_out, job.pinned) == (result.job, result.held_out, False)
    assert client.jobs(search="plain")[0].held_out is None
    job.pin()
    assert (job.pinned, remote.job(job.id)["pinned"]) == (True, True)
    assert re.search(r"held-out deviance \S+ ± \S+, pinned>", repr(client.jobs()[0]))
    job.unpin()
    assert not client.job(job.id).pinned


@pytest.mark.parametrize(
    ("task", "options", "field", "text"),
    [
        ("cv", {"tune": ["gamma"]}, "tune", "must be a dict"),
        ("cv", {"tune": {"l1_ration": [1]}}, "tune", "did you mean"),
        ("cv", {"tune": {"ridge": []}}, "tune", "ridge"),
        ("cv", {"penalty": "mpc"}, "penalty", "did you mean 'mcp'"),
        ("cv", {"select": "bic"}, "select", "one of min, 1se"),
        ("cv", {"repeats": 2, "fold_ids": FOLDS}, "repeats", "folds of your own"),
        ("cv", {"pairs": 2}, "pairs", "a cross-validation takes no pairs"),
        ("path", {"select": "1se"}, "select", "one of aic, bic, ebic"),
        ("path", {"tune": {"ridge": [1]}}, "tune", "a path takes no tune"),
        ("solve", {"unpenalized": ["x111"]}, "unpenalized", "which is no feature"),
        ("stability", {"picks": 2, "max_false": 1}, "picks", "not both"),
        ("stability", {"threshold": 0.5}, "threshold", "`threshold`"),
        ("stabilty", {}, "task", "did you mean 'stability'"),
    ],
)
def test_a_mistake_is_named(
    client: scnpg.Client, task: Any, options: dict[str, Any], field: str, text: str
) -> None:
    with pytest.raises(scnpg.InvalidInputError, match=re.escape(text)) as caught:
        client.submit(A, Y, task=task, **options)
    assert caught.value.field == field


def test_a_mistyped_option_gets_a_suggestion(client: scnpg.Client) -> None:
    with pytest.raises(TypeError, match="did you mean 'standardize'"):
        client.solve(A, Y, standardise=True)
    with pytest.raises(TypeError, match="did you mean 'id_columns'"):
        client.predict("model.json", A, id_column="id")
    with pytest.raises(TypeError, match=r"no option 'alpha'$"):
        client.solve(A, Y, alpha=1)
