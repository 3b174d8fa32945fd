"""Relaxed fits beside unpenalized ones, and information criteria beside their formulas."""

import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy.optimize import nnls
from sklearn.linear_model import LinearRegression

from choosing import elastic_net, reasons_of, support_of, with_intercept
from problems import generate, survival_table, write_libsvm, write_table, write_values
from reference import coefficients, predictor
from reference_survival import Survival

FAMILIES = {
    "squared": sm.families.Gaussian(),
    "logistic": sm.families.Binomial(),
    "poisson": sm.families.Poisson(),
}
COSTS = {
    "aic": lambda n, p: 2,
    "bic": lambda n, p: np.log(n),
    "ebic": lambda n, p: np.log(n) + 2 * np.log(p),
}
WEIGHTS = np.random.default_rng(2).lognormal(0, 0.7, 80)


def point(solution, features=12):
    return np.append(solution["intercept"], coefficients(solution, features))


def as_glm(loss, y):
    return 1.0 * (y > 0) if loss == "logistic" else y


@pytest.mark.parametrize("loss", FAMILIES)
@pytest.mark.parametrize(
    "flags", ["", "--penalty elastic-net --standardize --ridge 0.2 --weights w --offset o"]
)
def test_a_relaxed_fit_lies_between_the_fit_and_the_unpenalized_refit(remote, loss, flags):
    a, y = generate(loss)
    offsets = np.linspace(-0.5, 0.5, 80)
    write_values("w", WEIGHTS)
    write_values("o", offsets)
    line = f"path {write_libsvm('d.svm', a, y)} --loss {loss} --count 5 --min-ratio 0.05 {flags}"
    paths = [remote.json(f"{line} --relax {relax}") for relax in (0, 0.3, 1)]
    assert [path["warnings"] for path in paths] == [[]] * 3

    rows = {"var_weights": WEIGHTS, "offset": offsets} if flags else {}
    for fit, between, refit in zip(*(path["solutions"] for path in paths), strict=True):
        support = support_of(fit)
        model = sm.GLM(as_glm(loss, y), with_intercept(a[:, support]), FAMILIES[loss], **rows)
        expected = np.zeros(13)
        expected[np.append(0, np.add(support, 1)).astype(int)] = model.fit(tol=1e-13).params
        assert point(refit) == approx(expected, abs=1e-7)
        assert point(between) == approx(0.7 * point(fit) + 0.3 * expected, abs=1e-7)
        for key in ("objective", "kkt", "support_size"):
            assert fit[key] == between[key] == refit[key]


def test_a_cox_refit_is_that_of_statsmodels(local):
    table = survival_table()
    result = local.json(
        f"solve {write_table('d.csv', table)} --target time --event died --drop start,site "
        "--lambda-ratio 0.1 --relax 1"
    )
    a = np.column_stack([table["a"], table["b"]])
    expected = sm.PHReg(table["time"], a, table["died"], ties="efron").fit().params
    assert coefficients(result, 2) == approx(expected)


def test_a_refit_keeps_the_bounds(local):
    rng = np.random.default_rng(0)
    first, second, noise = rng.standard_normal((3, 80))
    # The third enters as a stand-in for the others, and beside them it has a negative slope.
    a = np.column_stack([first, second, 2 * (first + second) + noise])
    y = first + second - 0.05 * noise
    line = f"solve {write_libsvm('d.svm', a, y)} --lambda 0.1 --nonnegative --no-intercept"
    assert local.json(line)["support_size"] == 3
    expected = nnls(a, y)[0]
    assert expected[2] == 0
    assert coefficients(local.json(f"{line} --relax 1"), 3) == approx(expected, abs=1e-8)


def test_each_fold_is_relaxed_on_its_own_support(local):
    a, y = generate()
    folds, lambdas = np.arange(80) % 4, [0.4, 0.2, 0.05]
    result = local.json(
        f"cv {write_libsvm('d.svm', a, y)} --fold-ids {write_values('folds', folds)} "
        "--lambdas 0.4,0.2,0.05 --relax 0.75 --output-predictions held.txt"
    )
    expected = np.zeros((3, 80))
    for held in (folds == k for k in range(4)):
        for row, lam in zip(expected, lambdas, strict=True):
            fit = elastic_net(lam).fit(a[~held], y[~held])
            chosen = a[:, fit.coef_ != 0]
            refit = LinearRegression().fit(chosen[~held], y[~held])
            row[held] = 0.25 * fit.predict(a[held]) + 0.75 * refit.predict(chosen[held])
    assert result["cv_mean"] == approx(np.mean((expected - y) ** 2, axis=1))
    assert np.loadtxt("held.txt") == approx(expected[result["index_min"]], abs=1e-7)


def duplicates():
    a, y = generate()
    return np.column_stack([a, a[:, 0]]), y


def separable():
    a, _ = generate()
    return a, np.sign(a[:, 0] + a[:, 1])


def partly_separable():
    """The few rows that have the last feature are all positive."""
    a, y = generate("logistic")
    return np.column_stack([a, 5 * (y > 0) * (np.arange(80) < 20)]), y


def wide():
    return generate(rows=15, features=60)


@pytest.mark.parametrize("make", [duplicates, separable, partly_separable, wide])
def test_without_a_unique_refit_the_fit_stays_with_a_warning(local, make):
    line = f"solve {write_libsvm('d.svm', *make())} --penalty elastic-net --lambda-ratio 0.01"
    fit, relaxed = local.json(line), local.json(f"{line} --relax 1")
    assert (relaxed["unrelaxed"], reasons_of(relaxed)) == (True, [*reasons_of(fit), "no_refit"])
    assert relaxed["coefficients"] == fit["coefficients"]
    assert relaxed["intercept"] == fit["intercept"]


def assert_chosen_by(result, values):
    """`values` are NaN for the solutions that are no candidates."""
    assert np.array(result["criterion_values"], float) == approx(np.array(values), nan_ok=True)
    best = result["solutions"][np.nanargmin(values)]
    assert (result["lambda"], result["coefficients"]) == (best["lambda"], best["coefficients"])


@pytest.mark.parametrize("loss", FAMILIES)
@pytest.mark.parametrize("flags", ["", "--relax 0.5 --weights w"])
def test_criteria_follow_their_formulas(remote, loss, flags):
    a, y = generate(loss)
    write_values("w", WEIGHTS)
    family, weights = FAMILIES[loss], WEIGHTS / WEIGHTS.mean() if flags else 1.0
    line = f"path {write_libsvm('d.svm', a, y)} --loss {loss} --count 20 --min-ratio 0.01 {flags}"
    for criterion, cost in COSTS.items():
        result, values = remote.json(f"{line} --select {criterion}"), []
        for solution in result["solutions"]:
            means = family.fitted(predictor(solution, a))
            deviance = family.deviance(as_glm(loss, y), means, var_weights=weights)
            assert solution["training_deviance"] == approx(deviance / 80)
            misfit = 80 * np.log(deviance / 80) if loss == "squared" else deviance
            values.append(misfit + cost(80, 12) * solution["support_size"])
        assert result["criterion"] == criterion
        assert_chosen_by(result, values)


def test_the_criterion_of_a_cox_model_has_its_partial_likelihood(local):
    table = survival_table()
    result = local.json(
        f"path {write_table('d.csv', table)} --target time --event died --drop start,site "
        "--count 10 --select aic"
    )
    a = np.column_stack([table["a"], table["b"]])
    deviance = Survival(table["time"], table["died"], np.ones(80)).deviance
    values = [deviance(predictor(s, a)) + 2 * s["support_size"] for s in result["solutions"]]
    assert_chosen_by(result, values)


def test_a_support_above_half_the_rows_is_no_candidate(local):
    a, y = generate(rows=20, features=60)
    result = local.json(f"path {write_libsvm('d.svm', a, y)} --select aic --count 40")
    sizes = np.array([solution["support_size"] for solution in result["solutions"]])
    errors = [np.mean((y - predictor(solution, a)) ** 2) for solution in result["solutions"]]
    values = 20 * np.log(errors) + 2 * sizes
    assert sizes[values.argmin()] > 10
    assert_chosen_by(result, np.where(sizes > 10, np.nan, values))
