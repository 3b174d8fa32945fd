"""`scnpg path` and `scnpg cv`."""

import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.special import expit, logit
from scipy.stats import mannwhitneyu

from problems import generate, write_libsvm, write_values
from reference import Problem, predictor

MEASURES = {
    "deviance": lambda u, y: 2 * np.mean(np.logaddexp(0, -y * u)),
    "mse": lambda u, y: np.mean((expit(u) - (y > 0)) ** 2),
    "error-rate": lambda u, y: np.mean(np.sign(u) != y),
    "auc": lambda u, y: mannwhitneyu(u[y > 0], u[y < 0])[0] / (np.sum(y > 0) * np.sum(y < 0)),
}


def lambdas_of(result):
    return [solution["lambda"] for solution in result["solutions"]]


def test_a_path_solves_every_lambda_of_its_grid(local):
    a, y = generate()
    path, steps = local.progress(f"path {write_libsvm('d.svm', a, y)} --count 8 --min-ratio 0.01")
    assert lambdas_of(path) == approx(path["lambda_ref"] * np.geomspace(1, 0.01, 8))
    assert path["solutions"][0]["support_size"] == 0
    for solution in path["solutions"]:
        assert solution["termination"] == "converged"
        assert Problem(a, y).judge(solution) == approx((solution["objective"], 0), abs=2e-9)
    assert {step["lambda_index"] for step in steps} >= set(range(1, 8))
    assert all(step["lambda"] == lambdas_of(path)[step["lambda_index"]] for step in steps)


def test_a_path_has_a_hundred_lambdas_or_the_given_ones(local):
    assert len(local.json("path t.svm")["solutions"]) == 100
    assert lambdas_of(local.json("path t.svm --lambdas 2,0.5,0.1")) == [2, 0.5, 0.1]
    table = local.run("path t.svm --lambdas 2,0.5,0.1").stdout
    assert re.search(r"^ +3 +0\.1 +1 +0\.1575", table, re.MULTILINE), table


@pytest.mark.parametrize("measure", MEASURES)
def test_the_curve_is_the_mean_score_of_separate_fits(remote, measure):
    a, y = generate("logistic", rows=120)
    folds = np.arange(120) % 3
    grid = "--lambdas 0.1,0.03,0.01 --standardize"
    result = remote.json(
        f"cv {write_libsvm('d.svm', a, y)} {grid} --fold-ids {write_values('f', folds)} "
        f"--measure {measure}"
    )

    scores = []
    for held_out in (folds == fold for fold in range(3)):
        path = remote.json(f"path {write_libsvm('rest.svm', a[~held_out], y[~held_out])} {grid}")
        predictors = [predictor(solution, a[held_out]) for solution in path["solutions"]]
        scores.append([MEASURES[measure](u, y[held_out]) for u in predictors])
    assert result["cv_mean"] == approx(np.mean(scores, axis=0))
    assert result["cv_se"] == approx(np.std(scores, axis=0, ddof=1) / np.sqrt(3), abs=1e-8)
    best = (max if measure == "auc" else min)(result["cv_mean"])
    assert result["lambda_min"] == lambdas_of(result)[result["cv_mean"].index(best)]


@pytest.mark.parametrize(("flag", "key"), [("", "lambda_min"), ("--select 1se", "lambda_1se")])
def test_the_answer_is_the_fit_to_all_rows_at_the_chosen_lambda(local, flag, key):
    a, y = generate()
    result = local.json(f"cv {write_libsvm('d.svm', a, y)} --count 30 {flag}")
    mean, best = np.array(result["cv_mean"]), np.argmin(result["cv_mean"])
    within = np.flatnonzero(mean <= mean[best] + result["cv_se"][best])
    assert result["lambda_1se"] == lambdas_of(result)[within[0]] > result["lambda_min"]
    assert result["lambda"] == result[key]
    assert Problem(a, y).judge(result) == approx((result["objective"], 0), abs=2e-9)

    chosen = re.search(
        r"^ +\d+ +(\S+) .*chosen$", local.run(f"cv d.svm --count 30 {flag} --full").stdout, re.M
    )
    assert float(chosen[1]) == approx(result[key], rel=1e-5)


def test_folds_follow_the_seed_and_show_in_the_progress(local):
    line = f"cv {write_libsvm('d.svm', *generate())} --count 5 --folds 4"
    result, steps = local.progress(f"{line} --seed 1")
    assert {step["fold"] for step in steps} == set(range(5))
    assert local.json(f"{line} --seed 1 --threads 2")["cv_mean"] == approx(result["cv_mean"])
    assert local.json(f"{line} --seed 2")["cv_mean"] != approx(result["cv_mean"])


@pytest.mark.parametrize("task", ["path", "cv"])
def test_a_detached_grid_is_watched_later(remote, task):
    line = f"{task} {write_libsvm('d.svm', *generate())} --count 4"
    job = remote.id(f"{line} --detach")
    assert remote.job(job)["task"] == task
    assert remote.json(f"watch {job}")["coefficients"] == remote.json(line)["coefficients"]


def test_the_auc_of_small_folds_is_that_of_all_predictions_together(remote):
    a, y = generate("logistic", rows=40)
    folds = np.arange(40) % 8
    grid = "--lambdas 0.1,0.03,0.01"
    result = remote.json(
        f"cv {write_libsvm('d.svm', a, y)} {grid} --fold-ids {write_values('f', folds)} "
        "--measure auc"
    )

    pooled = np.zeros((3, 40))
    for held_out in (folds == fold for fold in range(8)):
        path = remote.json(f"path {write_libsvm('rest.svm', a[~held_out], y[~held_out])} {grid}")
        pooled[:, held_out] = [predictor(solution, a[held_out]) for solution in path["solutions"]]
        pooled[:, held_out] -= logit(np.mean(y[~held_out] > 0))
    auc = MEASURES["auc"]
    without = [[auc(u[folds != k], y[folds != k]) for k in range(8)] for u in pooled]
    assert result["cv_mean"] == approx([auc(u, y) for u in pooled])
    assert result["cv_se"] == approx(np.std(without, axis=1) * np.sqrt(7))


@pytest.mark.parametrize(
    ("flags", "least_accuracy"), [("", 0.88), ("--measure auc", 0.88), ("--penalty mcp", 0.75)]
)
def test_the_chosen_model_classifies_leukemia(local, public_data, flags, least_accuracy):
    header, *rows = Path(public_data("leukemia.csv")).read_text().splitlines()
    Path("train.csv").write_text("\n".join([header, *rows[:38]]))
    Path("test.csv").write_text("\n".join([header, *rows[38:]]))
    result = local.json(f"cv train.csv --test test.csv --target y --standardize {flags}")
    assert result["fold_failures"] == []
    assert result["test_accuracy"] >= least_accuracy
