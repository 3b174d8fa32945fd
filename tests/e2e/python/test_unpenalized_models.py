"""Unpenalized multinomial and Cox fits, and fits of several responses, beside statsmodels."""

import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import stats

from reference_survival import Survival

ROWS = 200
RANDOM = np.random.default_rng(23)
A = RANDOM.normal(1, 1, (ROWS, 3))
OFFSETS = RANDOM.normal(0, 0.3, ROWS)
LIFETIMES = RANDOM.exponential(20 * np.exp(-A @ [0.7, -0.4, 0.1] - OFFSETS))
TIMES = np.ceil(LIFETIMES)
EVENTS = 1.0 * (RANDOM.random(ROWS) < 0.75)
# Between the times, because statsmodels counts a row as at risk at the moment of its entry.
ENTRIES = np.floor(TIMES * RANDOM.random(ROWS) ** 3) + 0.5
STRATA = RANDOM.integers(3, size=ROWS)
CLASSES = np.argmax(A @ RANDOM.normal(0, 0.5, (3, 4)) + RANDOM.gumbel(size=(ROWS, 4)), axis=1)
COX = {"loss": "cox", "lambda_": 0, "event": EVENTS}

pytestmark = pytest.mark.filterwarnings("ignore::scnpg.FitWarning")


def test_multinomial_probabilities_are_those_of_statsmodels(client):
    peer = sm.MNLogit(CLASSES, sm.add_constant(A)).fit(tol=1e-13, disp=0)
    result = client.solve(A, CLASSES, loss="multinomial", lambda_=0)
    assert result.objective == approx(-peer.llf / ROWS, abs=1e-12)
    assert client.predict(result, A, type="probability") == approx(peer.predict(), abs=1e-8)


def test_several_responses_are_each_fitted_by_least_squares(client):
    y, weights = np.column_stack([np.log(LIFETIMES), OFFSETS, TIMES]), 1.0 + STRATA
    peers = [sm.WLS(column, sm.add_constant(A), weights).fit() for column in y.T]
    result = client.solve(A, y, lambda_=0, weights=weights)
    ours = np.column_stack([result.intercepts, result.coefficients])
    assert ours == approx(np.array([peer.params for peer in peers]), abs=1e-8)
    assert client.predict(result, A) == approx(np.transpose([peer.predict() for peer in peers]))


@pytest.mark.parametrize("ties", ["efron", "breslow"])
@pytest.mark.parametrize("more", [{}, {"entry": ENTRIES, "strata": STRATA, "offset": OFFSETS}])
def test_a_cox_fit_is_that_of_statsmodels(client, ties, more):
    peer = sm.PHReg(TIMES, A, EVENTS, ties=ties, **more).fit(tol=1e-13)
    result = client.solve(A, TIMES, ties=ties, **COX, **more)
    assert result.coefficients == approx(peer.params, abs=1e-8)
    assert result.objective == approx(-peer.llf / ROWS, abs=1e-12)


def test_whole_weights_count_as_repeated_rows_under_breslows_ties(client):
    rows = np.repeat(np.arange(ROWS), STRATA)
    peer = sm.PHReg(TIMES[rows], A[rows], EVENTS[rows], ties="breslow").fit(tol=1e-13)
    result = client.solve(A, TIMES, ties="breslow", weights=STRATA, **COX)
    assert result.coefficients == approx(peer.params, abs=1e-8)


def test_risks_and_survival_curves_are_those_of_statsmodels(client):
    peer = sm.PHReg(TIMES, A, EVENTS, strata=STRATA, ties="breslow").fit(tol=1e-13)
    result = client.solve(A, TIMES, ties="breslow", strata=STRATA, **COX)
    risks = np.exp(A @ peer.params)
    assert client.predict(result, A) == approx(risks)
    for stratum, (times, hazards, _) in enumerate(peer.baseline_cumulative_hazard):
        rows = stratum == STRATA
        # statsmodels gives the hazard from just before each time.
        curves = client.predict(result, A[rows], times=times - 0.5, strata=STRATA[rows])
        assert curves == approx(np.exp(-np.outer(risks[rows], hazards)), abs=1e-8)


def test_the_concordance_without_censoring_is_somers_d(client):
    result = client.solve(A, TIMES, **COX | {"event": np.ones(ROWS)})
    somers = stats.somersd(TIMES, -A @ result.coefficients).statistic
    assert result.training_c_index == approx((1 + somers) / 2)


def test_the_concordance_counts_the_pairs_that_were_at_risk_together(client):
    # Rounded, so that many rows have the same risk.
    a, more = np.round(A[:, :2]), {"entry": ENTRIES - 0.5, "strata": STRATA}
    weights = np.exp(OFFSETS)
    result = client.solve(a, TIMES, weights=weights, **COX, **more)
    risks = np.sum(a * result.coefficients, axis=1)
    assert result.training_c_index == approx(
        Survival(TIMES, EVENTS, weights, **more).concordance(risks)
    )
