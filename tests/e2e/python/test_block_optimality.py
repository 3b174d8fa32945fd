"""Several outputs, risk sets and groups: objectives, minima and scores, recomputed in NumPy."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import sparse
from scipy.special import softmax

from reference_blocks import BlockPenalty, Smooth, point

ROWS = 150
RANDOM = np.random.default_rng(19)
A = RANDOM.normal(1, 1, (ROWS, 12)) * (RANDOM.random((ROWS, 12)) < 0.5) * RANDOM.uniform(1, 3, 12)
SIGNALS = A[:, :6] @ RANDOM.normal(0, 0.3, (6, 4))
CLASSES = np.argmax(SIGNALS - SIGNALS.mean(axis=0) + RANDOM.gumbel(size=(ROWS, 4)), axis=1)
NUMBERS = SIGNALS[:, :3] + RANDOM.standard_t(3, (ROWS, 3))
# Whole numbers, so that events, censored times and entries all coincide.
TIMES = np.ceil(5 * RANDOM.exponential(np.exp(SIGNALS[:, 0].mean() - SIGNALS[:, 0])))
EVENTS = {"event": 1.0 * (RANDOM.random(ROWS) < 0.7)}
INTERVALS = {
    "entry": np.floor(TIMES * RANDOM.random(ROWS) ** 2),
    "strata": RANDOM.choice(["north", "south", "west"], ROWS),
}
WEIGHTS = RANDOM.lognormal(0, 0.5, ROWS) * (np.arange(ROWS) % 10 > 0)
OFFSETS = RANDOM.normal(0, 0.3, (ROWS, 4))
FOLDS = np.arange(ROWS) % 3
# No two features of a group are neighbours, and the groups differ in size.
GROUPS = np.array([0, 1, 2, 0, 1, 3, 0, 4, 2, 0, 4, 1])
FACTORS = np.array([1, 0.5, 2, 0, 1])[GROUPS]

MODELS = {
    "multinomial": ("multinomial", CLASSES, {}),
    "responses": ("squared", NUMBERS, {}),
    "robust-responses": ("huber", NUMBERS, {}),
    "efron": ("cox", TIMES, EVENTS),
    "breslow": ("cox", TIMES, {**EVENTS, "ties": "breslow"}),
    "efron-intervals": ("cox", TIMES, {**EVENTS, **INTERVALS}),
    "breslow-intervals": ("cox", TIMES, {**EVENTS, **INTERVALS, "ties": "breslow"}),
    "logistic": ("logistic", np.where(CLASSES < 2, 1.0, -1.0), {}),
}
# The option that gives each its shape, and a value for it.
PENALTIES = {
    "l1": {},
    "elastic-net": {"l1_ratio": 0.4},
    "sparse-group": {"l1_ratio": 0.6},
    "mcp": {"gamma": 3},
    "scad": {"gamma": 3.7},
    "log-sum": {"epsilon": 0.5},
    "lp": {"power": 0.5},
    "l0": {},
}

pytestmark = pytest.mark.filterwarnings("ignore::scnpg.FitWarning")


def check_path(client, model, penalty, groups, plain=False, **options):
    """Unless `plain`, the data is sparse and standardized, with weights, offsets and factors."""
    loss, y, survival = MODELS[model]
    weights, factors = (np.ones(ROWS), 1.0) if plain else (WEIGHTS, FACTORS)
    smooth = Smooth(loss, y, weights, **survival)
    offsets = OFFSETS[:, : smooth.y.shape[1]] * (not plain)
    options |= {
        "loss": loss,
        "penalty": penalty,
        "groups": groups,
        **PENALTIES[penalty],
        **survival,
    }
    if not plain:
        options |= {"weights": weights, "offset": offsets.squeeze(), "penalty_factors": factors}
    data = A if plain else sparse.csr_array(A)
    result = client.path(data, y, standardize=not plain, count=4, min_ratio=0.05, **options)

    scales = 1 if plain else np.sqrt(smooth.shares @ (A - smooth.shares @ A) ** 2)[:, None]
    terms = BlockPenalty(penalty, next(iter(PENALTIES[penalty].values()), None), groups, factors)
    assert result.termination == "converged"
    assert result.support_size > 0
    for solution in result.solutions:
        x, intercepts = point(solution)
        value, slopes = smooth(A @ x + intercepts + offsets)
        cost, distances = terms.judge(solution.lambda_, x * scales, A.T @ slopes / scales)
        assert solution.objective == approx(value + cost, abs=1e-11)
        assert max(*distances, *np.abs(slopes.sum(axis=0))) < 1e-8
    return result


@pytest.mark.parametrize("model", MODELS)
def test_every_penalty_on_groups_ends_at_a_stationary_point(client, model):
    for penalty in PENALTIES:
        check_path(client, model, penalty, GROUPS)


@pytest.mark.parametrize("model", MODELS)
def test_every_penalty_on_single_coefficients_ends_at_a_stationary_point(client, model):
    for penalty in [name for name in PENALTIES if name != "sparse-group"]:
        check_path(client, model, penalty, None)


@pytest.mark.parametrize("model", MODELS)
def test_a_path_starts_where_the_first_block_enters(client, model):
    loss, y, survival = MODELS[model]
    for penalty, groups in [("l1", None), ("l1", GROUPS), ("sparse-group", GROUPS)]:
        first = check_path(client, model, penalty, groups, plain=True).lambdas[0]
        options = {"penalty": penalty, "groups": groups, **PENALTIES[penalty], **survival}
        near = client.path(A, y, loss=loss, lambdas=[first * 1.0001, first * 0.9999], **options)
        assert [solution.support_size > 0 for solution in near.solutions] == [False, True]


@pytest.mark.parametrize("method", ["pg", "manacc", "ascn-pg"])
def test_the_other_methods_reach_a_minimum_too(client, method):
    for model in ("multinomial", "responses", "efron-intervals"):
        check_path(client, model, "l1", GROUPS, method=method)


def fold_predictors(client, model, lambdas):
    """For each fold, its rows and the predictors of all rows under fits to the others alone."""
    loss, y, survival = MODELS[model]
    for held in (fold == FOLDS for fold in range(3)):
        rest = {name: each if name == "ties" else each[~held] for name, each in survival.items()}
        options = {"loss": loss, "weights": WEIGHTS[~held], "standardize": True, **rest}
        fits = client.path(A[~held], y[~held], lambdas=lambdas, **options).solutions
        yield held, [A @ x + intercepts for x, intercepts in map(point, fits)]


def fold_score(model, measure, held, u):
    """A fold's score, and its weight in the mean."""
    loss, y, survival = MODELS[model]
    weight = WEIGHTS[held].sum()
    if loss == "cox":
        whole = Smooth(loss, y, WEIGHTS, **survival).survival
        if measure == "c-index":
            return replace(whole, weights=whole.weights * held).concordance(u[:, 0]), weight
        training = replace(whole, weights=whole.weights * ~held)
        events = whole.weights[held] @ whole.event[held]
        return (whole.deviance(u[:, 0]) - training.deviance(u[:, 0])) / events, events
    if loss == "squared":
        scores = np.sum((u - y) ** 2, axis=1)
    else:
        chances = softmax(u, axis=1)
        scores = {
            "deviance": -2 * np.log(chances[np.arange(ROWS), y]),
            "mse": np.sum((chances - np.eye(4)[y]) ** 2, axis=1),
            "error-rate": u.argmax(axis=1) != y,
        }[measure]
    return WEIGHTS[held] @ scores[held] / weight, weight


@pytest.mark.parametrize(
    ("model", "measures"),
    [
        ("multinomial", ["deviance", "mse", "error-rate"]),
        ("responses", ["deviance", "mse"]),
        ("breslow", ["deviance", "c-index"]),
        ("efron-intervals", ["deviance", "c-index"]),
    ],
)
def test_folds_score_as_fits_to_their_training_rows_alone_do(client, model, measures):
    (loss, y, survival), lambdas = MODELS[model], [0.05, 0.01]
    folds = list(fold_predictors(client, model, lambdas))
    options = {"loss": loss, "weights": WEIGHTS, "standardize": True, "fold_ids": FOLDS, **survival}
    for measure in measures:
        result = client.cross_validate(A, y, lambdas=lambdas, measure=measure, **options)
        for k in range(len(lambdas)):
            pairs = [fold_score(model, measure, held, fits[k]) for held, fits in folds]
            scores, weights = np.transpose(pairs)
            mean = np.average(scores, weights=weights)
            error = np.sqrt(np.average((scores - mean) ** 2, weights=weights) / 2)
            assert (result.cv_mean[k], result.cv_se[k]) == approx((mean, error)), measure
