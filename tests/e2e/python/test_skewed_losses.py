"""The gamma, Tweedie and negative binomial losses, beside statsmodels and SciPy."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import optimize, special, stats

import scnpg

RANDOM = np.random.default_rng(11)
A = RANDOM.normal(size=(300, 4))
OFFSETS = RANDOM.normal(size=300) / 3
WEIGHTS = RANDOM.integers(1, 4, 300)
MEANS = np.exp(1 + A @ [0.5, -0.3, 0, 0.1] + OFFSETS)
AMOUNTS = RANDOM.gamma(2, MEANS / 2)
COUNTS = RANDOM.poisson(AMOUNTS).astype(float)
FAMILIES = {
    "gamma": ({}, sm.families.Gamma(sm.families.links.Log()), AMOUNTS),
    "tweedie": ({"variance_power": 1.7}, sm.families.Tweedie(var_power=1.7), COUNTS * AMOUNTS),
    "negative-binomial": ({"theta": 4}, sm.families.NegativeBinomial(alpha=1 / 4), COUNTS),
}

pytestmark = pytest.mark.filterwarnings("ignore::scnpg.FitWarning")


def log_likelihoods(counts, means, theta):
    return stats.nbinom.logpmf(counts, theta, theta / (theta + means))


@pytest.mark.parametrize("loss", FAMILIES)
def test_an_unpenalized_fit_and_its_predictions_are_those_of_statsmodels(client, remote, loss):
    shape, family, y = FAMILIES[loss]
    peer = sm.GLM(y, sm.add_constant(A), family, OFFSETS, var_weights=WEIGHTS).fit(tol=1e-14)
    result = client.solve(A, y, loss=loss, lambda_=0, offset=OFFSETS, weights=WEIGHTS, **shape)
    assert [result.intercept, *result.coefficients] == approx(peer.params, abs=1e-7)
    assert result.theta is None

    result.model.save("m.json")
    assert client.predict(scnpg.Model.load("m.json"), A, offset=OFFSETS) == approx(peer.mu)
    np.save("a.npy", A)
    rates = remote.json("predict m.json a.npy --no-offset")["predictions"]
    assert rates == approx(peer.mu / np.exp(OFFSETS))


@pytest.mark.parametrize("loss", FAMILIES)
def test_folds_are_scored_by_the_deviance_of_the_family(client, loss):
    shape, family, y = FAMILIES[loss]
    folds = np.arange(300) % 3
    deviance = 0
    for held in (folds == fold for fold in range(3)):
        peer = sm.GLM(y[~held], sm.add_constant(A[~held]), family).fit(tol=1e-14)
        deviance += family.deviance(y[held], peer.predict(sm.add_constant(A[held])))
    result = client.cross_validate(A, y, loss=loss, lambdas=[0.1, 0], fold_ids=folds, **shape)
    assert result.cv_mean[1] == approx(deviance / 300)


@pytest.mark.parametrize("method", ["auto", "ascn-pg", "manacc", "pg"])
def test_an_estimated_theta_is_that_of_statsmodels(client, method):
    model = sm.NegativeBinomial(COUNTS, sm.add_constant(A), offset=OFFSETS)
    peer = model.fit(model.fit(disp=0).params, "newton", tol=1e-13, disp=0)
    result = client.solve(
        A, COUNTS, loss="negative-binomial", lambda_=0, offset=OFFSETS, method=method
    )
    assert [result.intercept, *result.coefficients, 1 / result.theta] == approx(
        peer.params, abs=1e-7
    )
    assert result.objective == approx(-peer.llf / 300 - special.gammaln(COUNTS + 1).mean())


@pytest.mark.parametrize("options", [{}, {"penalty": "mcp"}, {"penalty": "scad", "restarts": 2}])
def test_each_lambda_has_the_theta_that_is_best_for_its_own_fit(client, options):
    options = {"loss": "negative-binomial", "weights": WEIGHTS, **options}
    for solution in client.path(A, COUNTS, count=6, min_ratio=0.01, **options).solutions:
        means = np.exp(A @ solution.coefficients + solution.intercept)
        best = optimize.minimize_scalar(
            lambda t, means=means: -WEIGHTS @ log_likelihoods(COUNTS, means, np.exp(t))
        )
        assert solution.theta == approx(np.exp(best.x), rel=1e-5)
        fixed = client.solve(A, COUNTS, lambda_=solution.lambda_, theta=solution.theta, **options)
        assert fixed.coefficients == approx(solution.coefficients, abs=1e-7)


def test_each_fold_is_scored_by_the_likelihood_of_its_own_theta(client):
    folds, options = np.arange(300) % 3, {"loss": "negative-binomial", "lambdas": [0.2, 0.02]}
    scores = np.zeros(2)
    for held in (folds == fold for fold in range(3)):
        for k, fit in enumerate(client.path(A[~held], COUNTS[~held], **options).solutions):
            means = np.exp(A[held] @ fit.coefficients + fit.intercept)
            scores[k] += log_likelihoods(COUNTS[held], means, fit.theta).sum()
    expected = 2 * (stats.poisson.logpmf(COUNTS, COUNTS).sum() - scores) / 300
    assert client.cross_validate(A, COUNTS, fold_ids=folds, **options).cv_mean == approx(expected)


def test_counts_without_extra_variance_get_the_poisson_fit(client):
    even = np.round(MEANS / np.exp(OFFSETS))
    result = client.solve(A, even, loss="negative-binomial", lambda_=0.01)
    poisson = client.solve(A, even, loss="poisson", lambda_=0.01)
    assert result.theta == 1e8
    assert result.coefficients == approx(poisson.coefficients, abs=1e-6)
    assert result.objective == approx(poisson.objective)


@pytest.mark.parametrize(
    ("flags", "last", "words"),
    [
        ("--loss gamma", 0, "row 3 is 0, but must be above 0 for the gamma loss"),
        ("--loss tweedie", -2, "row 3 is -2, but must be at least 0 for the Tweedie loss"),
        ("--loss negative-binomial", -1, "row 3 is -1, but must be at least 0"),
        ("--loss tweedie --variance-power 2", 1, "--variance-power is 2, but must be above 1"),
        ("--loss negative-binomial --theta 0", 1, "--theta is 0, but must be from"),
        ("--loss gamma --theta 1", 1, "--theta goes only with --loss negative-binomial"),
        ("--loss gamma --method scn-pg", 1, "Use ascn-pg"),
    ],
)
def test_bad_input_is_named(remote, flags, last, words):
    pd.DataFrame({"x": [1, 2, 3], "y": [4, 7, last]}).to_csv("d.csv", index=False)
    assert words in remote.refusal(f"solve d.csv {flags}")


@pytest.mark.parametrize(
    ("name", "columns", "flags", "objective", "support"),
    [
        (
            "doctor-visits.csv",
            "chronic age school income visits",
            "--loss negative-binomial --theta 1.2 --lambda 0.02",
            3.3793321869,
            2,
        ),
        (
            "car-claims.csv.gz",
            "veh_value exposure veh_age agecat claimcst0",
            "--loss tweedie --lambda 0.5",
            46.3360612887,
            3,
        ),
    ],
)
def test_reference_objectives(remote, public_data, name, columns, flags, objective, support):
    pd.read_csv(public_data(f"models/{name}"))[columns.split()].to_csv("d.csv", index=False)
    result = remote.json(f"solve d.csv --standardize {flags}")
    assert (result["objective"], result["support_size"]) == (approx(objective, abs=1e-8), support)
