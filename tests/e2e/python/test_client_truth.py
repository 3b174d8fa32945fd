"""True coefficients, in each form that they can take, and what solutions say of them."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from pytest import approx
from scipy import sparse

import scnpg
from problems import generate, write_values

A, Y = generate(features=6)
NAMES = list("abcdef")
X = pd.DataFrame(A, columns=NAMES)
# It is wrong on purpose, so that a fit both misses features and has extra ones.
TRUTH = np.array([1, -0.5, 0, 0, 0, 2.0])
RESPONSES = pd.DataFrame({"up": Y, "down": A[:, 4] - Y})
TRUTHS = np.array([TRUTH, [0, 0.25, 0, 0, 1, 0]])


def reported(fit):
    return fit.features_found, fit.features_missed, fit.features_extra, fit.recovery_error


def recomputed(fit, truth):
    has, true = (np.atleast_2d(each).any(axis=0) for each in (fit.coefficients, truth))
    error = np.linalg.norm(fit.coefficients - truth) / np.linalg.norm(truth)
    return sum(has & true), sum(~has & true), sum(has & ~true), approx(error)


def test_one_output(client):
    write_values("truth.txt", TRUTH)
    series = pd.Series(TRUTH, NAMES)
    by_name = {"f": 2, "a": 1, "b": -0.5}
    for truth in (TRUTH, list(TRUTH), TRUTH[None], "truth.txt", series[::-1], by_name):
        result = client.solve(X, Y, lambda_=0.15, standardize=True, truth=truth)
        assert reported(result) == recomputed(result, TRUTH), truth
    assert all(reported(result))
    assert reported(client.solve(X, Y)) == (None,) * 4


def test_several_outputs_are_shaped_as_the_coefficients(client):
    np.savetxt("truth.csv", TRUTHS.T, delimiter=",")
    frame = pd.DataFrame(TRUTHS, RESPONSES.columns, NAMES)
    for truth in (
        TRUTHS,
        TRUTHS.tolist(),
        "truth.csv",
        pd.DataFrame(TRUTHS),
        pd.DataFrame(TRUTHS, RESPONSES.columns)[::-1],
        frame.iloc[::-1, ::-1],
        pl.DataFrame(frame.iloc[:, ::-1].to_dict("list")),
    ):
        result = client.solve(X, RESPONSES, lambda_=0.15, truth=truth)
        assert reported(result) == recomputed(result, TRUTHS), truth


def test_each_solution_of_a_path_is_judged(client):
    for solution in client.path(A, Y, count=5, truth=TRUTH).solutions:
        assert reported(solution) == recomputed(solution, TRUTH)


def test_a_truth_of_zeros_has_no_relative_error(client):
    result = client.solve(A, Y, truth=np.zeros(6))
    assert reported(result) == (0, 0, result.support_size, None)


def test_synthetic_data_knows_its_own(client):
    result = client.solve(scnpg.Synthetic("gauss", rows=60, features=100, nonzeros=3))
    assert result.features_found + result.features_missed == 3
    assert result.features_found + result.features_extra == result.support_size


@pytest.mark.parametrize(
    ("y", "truth", "text"),
    [
        (Y, TRUTH[:4], "4 values"),
        (Y, [1, 2, 3, 4, 5, np.nan], "truth"),
        (Y, NAMES, "truth must hold real numbers"),
        (Y, {"z": 1}, '"z"'),
        (Y, TRUTHS, "truth"),
        (Y, sparse.csr_matrix(TRUTHS), "truth must be an array"),
        (RESPONSES, TRUTH, "truth"),
        (RESPONSES, TRUTHS.T, "truth"),
    ],
)
def test_a_truth_that_does_not_fit_is_refused(client, y, truth, text):
    with pytest.raises(scnpg.InvalidInputError, match=text):
        client.solve(X, y, truth=truth)
