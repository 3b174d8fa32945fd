"""Held-out predictions, held-out and test scores, and effects, beside scikit-learn and NumPy."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.special import expit
from sklearn import metrics
from sklearn.dummy import DummyClassifier, DummyRegressor
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import PredefinedSplit, cross_val_predict, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from choosing import EXACT, elastic_net, mean_and_error
from problems import generate, survival_table, write_libsvm, write_table, write_values
from reference import coefficients, predictor
from reference_survival import Survival

ROWS = 120
# Of equal size, and in no order.
FOLDS = np.random.default_rng(1).permutation(ROWS) % 3
SPLIT = PredefinedSplit(FOLDS)
UNITS = np.geomspace(0.1, 30, 12)
WEIGHTS = np.random.default_rng(2).lognormal(0, 0.7, ROWS)


def validate(cli, a, y, flags="", folds=FOLDS):
    """The result, and the lines of its held-out predictions."""
    result = cli.json(
        f"cv {write_libsvm('d.svm', a, y)} --fold-ids {write_values('folds', folds)} --count 20 "
        f"--min-ratio 0.01 --output-predictions held.txt {flags}"
    )
    return result, Path("held.txt").read_text().splitlines()


def classifier(result):
    """Its C is for a sum over the training rows of one fold."""
    strength = 1 / (result["lambda"] * ROWS * 2 / 3)
    return LogisticRegression(C=strength, l1_ratio=1, solver="saga", random_state=0, **EXACT)


def three_classes():
    a, y = generate(rows=ROWS, features=5)
    return a, np.searchsorted(np.quantile(y, [0.25, 0.6]), y)


@pytest.mark.parametrize("select", ["min", "1se"])
def test_held_out_predictions_and_scores_of_a_regression(local, select):
    a, y = generate(rows=ROWS)
    result, lines = validate(local, a * UNITS, y, f"--standardize --select {select}")
    model = make_pipeline(StandardScaler(), elastic_net(result[f"lambda_{select}"]))
    expected = cross_val_predict(model, a * UNITS, y, cv=SPLIT)
    assert np.array(lines, float) == approx(expected, abs=1e-7)

    held = result["held_out"]
    for keys, estimator in {
        ("mean", "se"): model,
        ("null_mean", "null_se"): DummyRegressor(),
    }.items():
        scores = -cross_val_score(estimator, a, y, cv=SPLIT, scoring="neg_mean_squared_error")
        assert [held[key] for key in keys] == approx(mean_and_error(scores))
    assert held["mse"] == approx(metrics.mean_squared_error(y, expected))
    assert held["rmse"] == approx(metrics.root_mean_squared_error(y, expected))
    assert held["r2"] == approx(metrics.r2_score(y, expected))
    assert not held.keys() & {"accuracy", "auc", "confusion", "c_index"}


def test_weights_count_in_the_fits_and_in_the_scores_of_unequal_folds(local):
    a, y = generate(rows=ROWS)
    folds = np.where(np.arange(ROWS) < 30, 0, FOLDS)
    result, lines = validate(local, a, y, f"--weights {write_values('w', WEIGHTS)}", folds)
    expected, null = (
        cross_val_predict(model, a, y, cv=PredefinedSplit(folds), params={"sample_weight": WEIGHTS})
        for model in (elastic_net(result["lambda"]), DummyRegressor())
    )
    assert np.array(lines, float) == approx(expected, abs=1e-7)
    held = result["held_out"]
    assert held["mean"] == approx(np.average((y - expected) ** 2, weights=WEIGHTS))
    assert held["null_mean"] == approx(np.average((y - null) ** 2, weights=WEIGHTS))
    assert held["r2"] == approx(metrics.r2_score(y, expected, sample_weight=WEIGHTS))


def test_held_out_predictions_include_the_offsets(local):
    a, y = generate(rows=ROWS)
    offsets = np.linspace(-3, 3, ROWS)
    result, lines = validate(local, a, y + offsets, f"--offset {write_values('o', offsets)}")
    expected = offsets + cross_val_predict(elastic_net(result["lambda"]), a, y, cv=SPLIT)
    assert np.array(lines, float) == approx(expected, abs=1e-7)
    assert result["held_out"]["r2"] == approx(metrics.r2_score(y + offsets, expected))


def test_the_null_model_has_the_unpenalized_features(local):
    a, y = generate(rows=ROWS)
    data = write_table("d.csv", {f"x{j}": column for j, column in enumerate(a.T)} | {"y": y})
    result = local.json(
        f"cv {data} --target y --fold-ids {write_values('folds', FOLDS)} --unpenalized x0,x7"
    )
    null = cross_val_predict(LinearRegression(), a[:, [0, 7]], y, cv=SPLIT)
    assert result["held_out"]["null_mean"] == approx(np.mean((y - null) ** 2))


def test_held_out_probabilities_and_scores_of_two_classes(local):
    a, y = generate("logistic", rows=ROWS)
    result, lines = validate(local, a, y, "--type probability")
    expected, null = (
        cross_val_predict(model, a, y, cv=SPLIT, method="predict_proba")[:, 1]
        for model in (classifier(result), DummyClassifier())
    )
    assert np.array(lines, float) == approx(expected, abs=1e-7)

    held, classes = result["held_out"], np.where(expected > 0.5, 1, -1)
    assert held["mean"] == approx(2 * metrics.log_loss(y, expected))
    assert held["null_mean"] == approx(2 * metrics.log_loss(y, null))
    assert held["accuracy"] == approx(metrics.accuracy_score(y, classes))
    assert held["confusion"] == metrics.confusion_matrix(y, classes).tolist()
    areas = [metrics.roc_auc_score(y[k == FOLDS], expected[k == FOLDS]) for k in range(3)]
    assert held["auc"] == approx(np.mean(areas))
    assert not held.keys() & {"r2", "rmse", "c_index"}
    assert np.array(validate(local, a, y)[1], float).tolist() == classes.tolist()


def test_held_out_probabilities_and_scores_of_three_classes(local):
    a, y = three_classes()
    result, lines = validate(local, a, y, "--loss multinomial --type probability")
    expected = cross_val_predict(classifier(result), a, y, cv=SPLIT, method="predict_proba")
    assert np.loadtxt(lines, skiprows=1) == approx(expected, abs=1e-6)
    held, classes = result["held_out"], expected.argmax(axis=1)
    assert held["accuracy"] == approx(metrics.accuracy_score(y, classes))
    assert held["confusion"] == metrics.confusion_matrix(y, classes).tolist()


def test_the_held_out_concordance_is_that_of_the_held_out_risks(local):
    table = survival_table(ROWS)
    result = local.json(
        f"cv {write_table('d.csv', table)} --target time --event died --drop start,site --count 20 "
        f"--fold-ids {write_values('folds', FOLDS)} --measure c-index --output-predictions held.txt"
    )
    risks = np.loadtxt("held.txt")
    scores = [
        Survival(table["time"], table["died"], 1.0 * (k == FOLDS)).concordance(risks)
        for k in range(3)
    ]
    held = result["held_out"]
    assert [held["mean"], held["c_index"]] == approx([np.mean(scores)] * 2)
    assert held["null_mean"] == approx(0.5)
    assert (result["row_count"], result["event_count"]) == (ROWS, table["died"].sum())


def fit_and_test(cli, a, y, flags=""):
    """Fits a path to the first 80 rows. Returns its solutions, and the other rows."""
    train, test = write_libsvm("d.svm", a[:80], y[:80]), write_libsvm("e.svm", a[80:], y[80:])
    path = cli.json(f"path {train} --test {test} --lambdas 0.1,0.01 {flags}")
    return path["solutions"], a[80:], y[80:]


@pytest.mark.parametrize(("loss", "mean"), [("squared", np.array), ("poisson", np.exp)])
def test_test_scores_of_a_regression(local, loss, mean):
    solutions, a, y = fit_and_test(local, *generate(loss, rows=ROWS), f"--loss {loss} --relax 0.5")
    for solution in solutions:
        predictions = mean(predictor(solution, a))
        assert solution["test_rmse"] == approx(metrics.root_mean_squared_error(y, predictions))
        assert solution["test_r2"] == approx(metrics.r2_score(y, predictions))


def test_test_scores_of_two_classes(local):
    solutions, a, y = fit_and_test(local, *generate("logistic", rows=ROWS))
    for solution in solutions:
        u = predictor(solution, a)
        assert solution["test_auc"] == approx(metrics.roc_auc_score(y, expit(u)))
        assert solution["test_accuracy"] == approx(metrics.accuracy_score(y, np.sign(u)))
        assert solution["test_confusion"] == metrics.confusion_matrix(y, np.sign(u)).tolist()


def test_the_confusion_table_of_three_classes(local):
    solutions, a, y = fit_and_test(local, *three_classes(), "--loss multinomial")
    for solution in solutions:
        u = np.tile(solution["intercepts"], (len(y), 1))
        for entry in solution["coefficients"]:
            u[:, entry["output"]] += entry["value"] * a[:, entry["index"]]
        assert solution["test_confusion"] == metrics.confusion_matrix(y, u.argmax(axis=1)).tolist()


@pytest.mark.parametrize(
    "flags", ["", "--standardize --relax 0.5", "--no-intercept", "--weights w"]
)
def test_an_effect_is_the_value_times_the_standard_deviation(local, flags):
    a, y = generate(rows=ROWS)
    a = (a + 2) * UNITS * (np.abs(a) > 0.5)
    write_values("w", WEIGHTS)
    weights = WEIGHTS if "weights" in flags else None
    deviations = np.sqrt(np.diag(np.cov(a.T, aweights=weights, ddof=0)))
    path = local.json(f"path {write_libsvm('d.svm', a, y)} --count 4 {flags}")
    assert path["support_size"] > 4
    for solution in [path, *path["solutions"]]:
        effects = coefficients(solution, 12) * deviations
        assert [entry["effect"] for entry in solution["coefficients"]] == approx(
            effects[effects != 0]
        )
