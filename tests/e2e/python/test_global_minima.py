"""The minima of nonconvex problems, against brute force and closed forms."""

from itertools import combinations

import numpy as np
import pytest
from pytest import approx
from scipy.special import expit

import scnpg
from reference import loss_terms, penalty_terms

ROWS = 60
SEEDS = range(12)
# No two features of a group are neighbours, and the groups differ in size.
GROUPS = np.array([0, 1, 2, 3, 4, 5, 6, 0, 1, 2, 3, 0, 7, 4])

pytestmark = pytest.mark.filterwarnings("ignore::scnpg.FitWarning")


def correlated(seed, features, loss="squared"):
    """Neighbours are so alike that the first minimum is often not the best."""
    rng = np.random.default_rng(seed)
    places = np.arange(features)
    a = rng.multivariate_normal(0 * places, 0.85 ** np.abs(places - places[:, None]), ROWS)
    signal = a[:, rng.choice(features, 4, replace=False)] @ [1, -1, 1, -1]
    if loss == "logistic":
        return a, np.where(rng.random(ROWS) < expit(signal), 1.0, -1.0)
    return a, signal + rng.standard_normal(ROWS)


def smooth_value(a, y, loss, ridge, z, intercept):
    return loss_terms(loss, a @ z + intercept, y)[0].mean() + ridge * z @ z / 2


def refit(a, y, loss, ridge):
    """The least mean loss with the ridge and an intercept, by Newton's method."""
    design = np.column_stack([a, np.ones(len(y))])
    ridges, point = np.append(np.full(a.shape[1], ridge), 0), np.zeros(design.shape[1])
    for _ in range(1 if loss == "squared" else 10):
        u = design @ point
        curvatures = np.ones(len(y)) if loss == "squared" else expit(u) * expit(-u)
        gradient = design.T @ loss_terms(loss, u, y)[1] / len(y) + ridges * point
        point -= np.linalg.solve(
            design.T * curvatures @ design / len(y) + np.diag(ridges), gradient
        )
    return smooth_value(a, y, loss, ridge, point[:-1], point[-1])


class Subsets:
    """Every set of features or of groups, with its size, its l0 term over lambda, and its loss."""

    def __init__(self, seed, loss="squared", ridge=0.0, groups=None):
        self.labels = np.arange(10 if loss == "squared" else 8) if groups is None else groups
        self.a, self.y = correlated(seed, len(self.labels), loss)
        self.options = {"penalty": "l0", "loss": loss, "ridge": ridge, "groups": groups}
        self.model = loss, ridge
        self.roots = np.sqrt(np.bincount(self.labels))
        count = len(self.roots)
        sets = [
            list(each) for size in range(count + 1) for each in combinations(range(count), size)
        ]
        self.sizes = np.array([len(each) for each in sets])
        self.terms = np.array([self.roots[each].sum() for each in sets])
        self.losses = np.array(
            [refit(self.a[:, np.isin(self.labels, each)], self.y, *self.model) for each in sets]
        )

    def is_best(self, solution, lam=0.0, limit=np.inf):
        chosen = np.unique(self.labels[solution.support])
        value = smooth_value(self.a, self.y, *self.model, solution.coefficients, solution.intercept)
        value += lam * self.roots[chosen].sum()
        least = (self.losses + lam * self.terms)[self.sizes <= limit].min()
        assert solution.termination == "converged"
        assert len(chosen) <= limit
        assert solution.objective == approx(value, rel=1e-10)
        assert value > least * (1 - 1e-10)
        return value < least * (1 + 1e-8)


@pytest.fixture(
    scope="module",
    params=[{}, {"ridge": 0.05}, {"loss": "logistic"}, {"groups": GROUPS}],
    ids=["squared", "ridge", "logistic", "groups"],
)
def problems(request):
    return [Subsets(seed, **request.param) for seed in SEEDS]


# The search is local, so each of these tests allows it a few misses.
@pytest.mark.parametrize(("lam", "limit"), [(0.015, None), (None, 3), (0.015, 3)])
def test_a_solve_finds_the_best_subset(client, problems, lam, limit):
    found = {True: 0, False: 0}
    for each in problems:
        options = {"lambda_": lam, "max_support": limit, **each.options}
        fits = {search: client.solve(each.a, each.y, search=search, **options) for search in found}
        assert fits[True].objective <= fits[False].objective * (1 + 1e-10)
        assert fits[False].search_moves == 0
        for search, fit in fits.items():
            found[search] += each.is_best(fit, lam or 0, limit or np.inf)
    assert found[True] >= len(problems) - 2
    assert found[True] > found[False]


def test_a_path_over_sizes_finds_the_best_subset_of_each(client, problems):
    verdicts = []
    for each in problems:
        path = client.path(each.a, each.y, max_support=5, **each.options).solutions
        assert [(fit.max_support, fit.lambda_) for fit in path] == [(size, 0) for size in range(6)]
        verdicts += [each.is_best(fit, limit=fit.max_support) for fit in path]
    assert np.mean(verdicts) >= 0.9


def test_a_path_over_lambdas_finds_the_best_subset_at_each(client, problems):
    verdicts = []
    for each in problems:
        path = client.path(each.a, each.y, count=8, min_ratio=0.01, **each.options).solutions
        # A path begins with the null model, which need not be the best at the first lambda.
        verdicts += [each.is_best(fit, fit.lambda_) for fit in path[1:]]
    assert np.mean(verdicts) >= 0.9


def test_folds_over_sizes_score_as_the_best_subsets_of_their_training_rows_do(client):
    a, y = correlated(0, 5)
    folds, errors = np.arange(ROWS) % 3, np.zeros((ROWS, 4))
    for fold, size in np.ndindex(3, 4):
        held, fits = folds == fold, []
        for subset in combinations(range(5), size):
            design = np.column_stack([a[:, subset], np.ones(ROWS)])
            fits.append((y - design @ np.linalg.lstsq(design[~held], y[~held])[0]) ** 2)
        errors[held, size] = min(fits, key=lambda squares: squares[~held].sum())[held]
    result = client.cross_validate(a, y, penalty="l0", max_support=3, fold_ids=folds, measure="mse")
    assert result.cv_mean == approx(errors.mean(axis=0))
    assert result.support_size == result.index_min == errors.mean(axis=0).argmin()


@pytest.mark.parametrize("penalty", ["mcp", "l0"])
def test_a_grid_ends_before_the_first_support_above_the_limit(client, penalty):
    a, y = correlated(0, 16)
    whole = client.path(a, y, penalty=penalty, count=30)
    kept = next(k for k, fit in enumerate(whole.solutions) if fit.support_size > 4)
    cut = client.path(a, y, penalty=penalty, count=30, max_support=4)
    assert cut.termination == "converged"
    assert cut.coefficient_path == approx(whole.coefficient_path[:kept], abs=1e-7)


def test_a_ridge_beside_a_limit_that_holds_nothing_back_is_ridge_regression(client):
    a, y = correlated(0, 8)
    a = a * np.arange(1, 9)
    # Neither the factors nor the units multiply the ridge, and it spares the unpenalized feature.
    factors = np.array([0, 1, 1, 2, 2, 5, 0.5, 1])
    centred = a - a.mean(axis=0)
    for standardize, variances in [(False, 1), (True, a.var(axis=0))]:
        gram = centred.T @ centred / ROWS + np.diag(0.3 * variances * (factors > 0))
        options = {"penalty_factors": factors, "standardize": standardize}
        fit = client.solve(a, y, penalty="l0", max_support=7, ridge=0.3, **options)
        assert fit.coefficients == approx(np.linalg.solve(gram, centred.T @ y / ROWS), abs=1e-8)


def test_orthogonal_features_are_thresholded_and_shrunk_by_the_ridge(client):
    a = np.linalg.qr(np.random.default_rng(0).standard_normal((ROWS, 9)))[0] * np.sqrt(ROWS)
    c = np.array([3, -2, 1.2, -0.9, 0.7, -0.55, 0.4, -0.1, 0.02])
    lam, gamma, ridge = 0.3, 3, 0.5
    shrunk, soft = c / (1 + ridge), np.sign(c) * np.maximum(np.abs(c) - lam, 0)
    firm = np.where(np.abs(shrunk) > gamma * lam, shrunk, soft / (1 + ridge - 1 / gamma))
    for options, expected in [
        ({"penalty": "l1", "lambda_": lam}, soft / (1 + ridge)),
        ({"penalty": "mcp", "lambda_": lam, "gamma": gamma}, firm),
        ({"penalty": "l0", "lambda_": lam}, shrunk * (c * shrunk / 2 > lam)),
        ({"penalty": "l0", "max_support": 5}, shrunk * (np.arange(9) < 5)),
    ]:
        fit = client.solve(a, a @ c, intercept=False, ridge=ridge, **options)
        assert fit.coefficients == approx(expected, abs=1e-8), options


def test_a_ridge_gives_separable_classes_a_minimum_under_mcp(client):
    a = correlated(0, 10)[0]
    y = np.sign(a[:, 0] - a[:, 5])
    lam, ridge = 0.02, 0.01
    options = {"loss": "logistic", "penalty": "mcp", "gamma": 3, "lambda_": lam}
    with pytest.warns(scnpg.ConvergenceWarning, match="separable"):
        assert client.solve(a, y, **options).termination == "unbounded"

    fit = client.solve(a, y, ridge=ridge, **options)
    z = fit.coefficients
    losses, slopes = loss_terms("logistic", a @ z + fit.intercept, y)
    penalty, kinks = penalty_terms("mcp", lam, np.abs(z), 3)
    gradient = a.T @ slopes / ROWS + ridge * z
    violations = np.where(z == 0, np.abs(gradient) - kinks, np.abs(gradient + np.sign(z) * kinks))
    assert fit.termination == "converged"
    assert {0, 5} <= set(fit.support)
    assert max(*violations, abs(slopes.mean())) < 1e-8
    assert fit.objective == approx(losses.mean() + penalty + ridge * z @ z / 2, rel=1e-10)
