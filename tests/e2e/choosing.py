"""What the tests of tuning, refits, held-out scores and stability selection share."""

import numpy as np
from pytest import approx
from sklearn.linear_model import ElasticNet

# What differs between two runs of one job, or tells only how it got there.
INCIDENTAL = {"job", "solve_seconds", "iterations", "support_fixed_from", "kkt", "duality_gap"}
# So that scikit-learn's answers are as exact as ours.
EXACT = {"tol": 1e-13, "max_iter": 10**6}


def elastic_net(lam, l1_ratio=1):
    return ElasticNet(lam, l1_ratio=l1_ratio, **EXACT)


def with_intercept(a):
    return np.column_stack([np.ones(len(a)), a])


def support_of(solution):
    return [entry["index"] for entry in solution["coefficients"]]


def reasons_of(result):
    return [warning["reason"] for warning in result["warnings"]]


def mean_and_error(scores):
    """Of folds that have the same size."""
    return np.mean(scores), np.std(scores, ddof=1) / np.sqrt(len(scores))


def _leaves(value, place=""):
    """Each plain value of a JSON document, by its place."""
    if not isinstance(value, dict | list):
        yield place, value
        return
    for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
        if key not in INCIDENTAL:
            yield from _leaves(inner, f"{place}/{key}")


def assert_same_report(found, expected):
    assert dict(_leaves(found)) == {
        place: approx(value, rel=1e-6, abs=1e-7) if isinstance(value, float) else value
        for place, value in _leaves(expected)
    }
