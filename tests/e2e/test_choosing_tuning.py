"""Tuning, repeated folds and the outer loop, beside scikit-learn and separate jobs."""

from itertools import product

import numpy as np
import pytest
from pytest import approx
from sklearn import metrics
from sklearn.dummy import DummyRegressor
from sklearn.linear_model import ElasticNetCV, LassoCV
from sklearn.model_selection import LeaveOneOut, PredefinedSplit, cross_val_predict

from choosing import EXACT, assert_same_report, elastic_net, mean_and_error
from problems import generate, write_libsvm, write_values
from reference import coefficients

RATIOS = [0.1, 0.5, 1]
TUNE = "--penalty elastic-net --tune l1-ratio=0.1,0.5,1"
FOLDS = np.random.default_rng(0).permutation(60) % 6


def given(a, y):
    return f"{write_libsvm('d.svm', a, y)} --fold-ids {write_values('folds', FOLDS)}"


def alike(causes):
    """Features that have much in common. The more of them are causes, the more a ridge helps."""
    rng = np.random.default_rng(causes)
    a = rng.standard_normal((60, 12)) + rng.standard_normal((60, 1))
    return a, a[:, :causes].mean(axis=1) + 0.7 * rng.standard_normal(60)


@pytest.mark.parametrize(("causes", "winner"), [(12, 0), (6, 1), (1, 2)])
def test_tuning_picks_what_elastic_net_cv_picks(local, causes, winner):
    a, y = alike(causes)
    result = local.json(
        f"cv {given(a, y)} {TUNE} --count 25 --min-ratio 0.001 --output-predictions p"
    )
    split = PredefinedSplit(FOLDS)
    peer = ElasticNetCV(l1_ratio=RATIOS, alphas=25, eps=0.001, cv=split, **EXACT).fit(a, y)
    assert result["l1_ratio"] == peer.l1_ratio_ == RATIOS[winner]
    assert (result["winner"], result["lambda"]) == (winner, approx(peer.alpha_))
    assert coefficients(result, 12) == approx(peer.coef_, abs=1e-7)

    curves = peer.mse_path_.mean(axis=2)
    assert result["cv_mean"] == approx(curves[winner])
    for row, ratio, curve, grid in zip(result["tuning"], RATIOS, curves, peer.alphas_, strict=True):
        assert row["l1_ratio"] == ratio
        assert (row["cv_mean"], row["lambda"]) == approx((curve.min(), grid[curve.argmin()]))
    expected = cross_val_predict(elastic_net(peer.alpha_, peer.l1_ratio_), a, y, cv=split)
    assert np.loadtxt("p") == approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    ("loss", "flags", "tuned"),
    [
        ("squared", "--select 1se", {"penalty": ["l1", "mcp", "scad"]}),
        ("squared", "--penalty mcp --repeats 2", {"gamma": [1.5, 8], "relax": [0, 0.5]}),
        ("logistic", "--measure auc --standardize", {"ridge": [0, 0.3], "relax": [0, 1]}),
        ("logistic", "--repeats 2 --threads 2", {"relax": [0, 0.5, 1]}),
        ("squared", "--loss huber --measure mse", {"delta": [0.1, 2]}),
    ],
)
def test_each_candidate_is_a_separate_cross_validation(remote, loss, flags, tuned):
    data = write_libsvm("d.svm", *generate(loss, rows=100))
    line = f"cv {data} --folds 4 --seed 3 --count 15 --min-ratio 0.02 {flags}"
    tunings = [f"--tune {name}={','.join(map(str, values))}" for name, values in tuned.items()]
    result = remote.json(f"{line} {' '.join(tunings)}")
    table, winner = result.pop("tuning"), result.pop("winner")
    settings = [tuple(row[name] for name in tuned) for row in table]
    assert sorted(settings) == sorted(product(*tuned.values()))

    for place, row in enumerate(table):
        alone = remote.json(f"{line} {' '.join(f'--{name} {row[name]}' for name in tuned)}")
        best = alone["index_min"]
        assert [row[key] for key in ("cv_mean", "cv_se", "lambda", "support_size")] == approx(
            [
                *(alone["cv_mean"][best], alone["cv_se"][best]),
                *(alone["lambda_min"], alone["solutions"][best]["support_size"]),
            ]
        )
        if place == winner:
            # A ridge or a relaxation of 0 is reported only if it has won.
            assert_same_report(result, alone | {name: row[name] for name in tuned})
    means = [row["cv_mean"] for row in table]
    assert means[winner] == (max if "auc" in flags else min)(means)


def test_repeats_of_leaving_one_out_change_neither_the_curve_nor_its_error(local):
    a, y = generate(rows=20, features=5)
    result = local.json(
        f"cv {write_libsvm('d.svm', a, y)} --folds 20 --repeats 3 --count 10 --min-ratio 0.01"
    )
    peer = LassoCV(alphas=10, eps=0.01, cv=LeaveOneOut(), **EXACT).fit(a, y)
    means, errors = zip(*map(mean_and_error, peer.mse_path_), strict=True)
    assert (result["cv_mean"], result["cv_se"]) == (approx(means), approx(errors))
    assert (result["folds"], result["repeats"], result["cv_scored_folds"]) == (20, 3, [60] * 10)


def test_each_repeat_deals_the_rows_anew(remote):
    line = f"cv {write_libsvm('d.svm', *generate())} --folds 4 --count 5"
    once, twice, thrice = (np.array(remote.json(f"{line} --repeats {n}")["cv_mean"]) for n in "123")
    curves = [once, 2 * twice - once, 3 * thrice - 2 * twice]
    assert len({round(curve[-1], 8) for curve in curves}) == 3
    assert np.array(curves) == approx(np.array([once] * 3), rel=0.3)


@pytest.mark.parametrize("ratios", [[1], RATIOS])
def test_the_outer_score_is_that_of_a_nested_loop(remote, ratios):
    a, y = alike(6)
    line = f"cv {given(a, y)} --count 20 --min-ratio 0.002 {TUNE if len(ratios) > 1 else ''}"
    result = remote.json(f"{line} --outer-folds 3")

    # Each ratio has the grid of all rows.
    grid = np.abs((a - a.mean(axis=0)).T @ y).max() / len(y) * np.geomspace(1, 0.002, 20)
    nested = np.zeros(len(y))
    for held in (k == FOLDS % 3 for k in range(3)):
        inner = PredefinedSplit(FOLDS[~held])
        fits = [
            ElasticNetCV(l1_ratio=ratio, alphas=grid / ratio, cv=inner, **EXACT).fit(
                a[~held], y[~held]
            )
            for ratio in ratios
        ]
        best = min(fits, key=lambda fit: fit.mse_path_.mean(axis=1).min())
        nested[held] = best.predict(a[held])
    null = cross_val_predict(DummyRegressor(), a, y, cv=PredefinedSplit(FOLDS % 3))

    outer = result.pop("outer")
    for keys, predictions in {("mean", "se"): nested, ("null_mean", "null_se"): null}.items():
        scores = np.bincount(FOLDS % 3, (y - predictions) ** 2) / 20
        assert [outer[key] for key in keys] == approx(mean_and_error(scores))
    assert outer["r2"] == approx(metrics.r2_score(y, nested))
    assert_same_report(result, remote.json(line))


def test_the_outer_loop_makes_the_choice_that_a_job_without_those_rows_makes(remote):
    a, y = generate("logistic", rows=120)
    folds = np.arange(120) % 6
    line = "--lambdas 0.2,0.1,0.05,0.02 --tune relax=0,1 --select 1se --standardize"

    def validate(rows, flags):
        data, ids = write_libsvm("d.svm", a[rows], y[rows]), write_values("folds", folds[rows])
        return remote.json(f"cv {data} --fold-ids {ids} {line} {flags}")

    outer = validate(slice(None), "--outer-folds 2")["outer"]
    parts = [
        validate(~held, f"--test {write_libsvm('e.svm', a[held], y[held])}")
        for held in (folds % 2 == k for k in range(2))
    ]
    assert outer["confusion"] == np.sum([part["test_confusion"] for part in parts], axis=0).tolist()
    for key in ("accuracy", "auc"):
        assert outer[key] == approx(np.mean([part[f"test_{key}"] for part in parts]))
