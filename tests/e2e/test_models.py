"""Each flag that shapes the problem poses the problem that the manual says."""

import re

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import lsq_linear

from problems import generate, write_libsvm, write_values
from reference import Problem, coefficients

# With a shape other than the default.
PENALTIES = [
    ("l1", None, None),
    ("l1-minus-l2", "--mu", 0.4),
    ("l1-over-l2", None, None),
    ("elastic-net", "--l1-ratio", 0.3),
    ("mcp", "--gamma", 5),
    ("scad", "--gamma", 6),
    ("lp", "--power", 0.7),
    ("log-sum", "--epsilon", 0.5),
    ("l0", None, None),
]


def assert_solves(problem, solution):
    objective, kkt = problem.judge(solution)
    assert solution["support_size"] > 0
    assert solution["objective"] == approx(objective, rel=1e-12)
    assert kkt <= 1.001e-9 * solution["lambda_max"]
    assert solution["kkt"] == approx(kkt, abs=1e-13)


@pytest.mark.parametrize("loss", ["squared", "logistic", "poisson", "huber"])
@pytest.mark.parametrize(("penalty", "flag", "shape"), PENALTIES)
def test_every_loss_goes_with_every_penalty(local, loss, penalty, flag, shape):
    a, y = generate(loss, rows=200)
    line = f"solve {write_libsvm('d.svm', a, y)} --loss {loss} --penalty {penalty} --lambda 0.02"
    solution = local.json(f"{line} {flag} {shape}" if flag else line)
    assert (solution["loss"], solution["penalty"]) == (loss, penalty)
    assert_solves(Problem(a, y, loss, penalty, shape), solution)


def test_huber_takes_its_delta(local):
    a, y = generate()
    solution = local.json(f"solve {write_libsvm('d.svm', a, y)} --loss huber --delta 0.2")
    assert_solves(Problem(a, y, "huber", delta=0.2), solution)


@pytest.mark.parametrize("scale", ["mean", "sum"])
def test_weights_and_offsets_without_an_intercept(local, scale):
    a, y = generate("poisson")
    weights, offsets = np.linspace(0, 3, 80), np.linspace(0.5, -0.5, 80)
    solution = local.json(
        f"solve {write_libsvm('d.svm', a, y)} --loss poisson --loss-scale {scale} --no-intercept "
        f"--weights {write_values('w', weights)} --offset {write_values('o', offsets)}"
    )
    weights /= weights.sum() if scale == "mean" else 1
    assert solution["intercept"] == 0
    assert_solves(
        Problem(a, y, "poisson", weights=weights, offsets=offsets, intercept=False), solution
    )


@pytest.mark.parametrize("flag", ["--standardize", "--penalty-factors f"])
def test_standardizing_and_factors_act_as_rescaled_features(local, flag):
    a, y = generate()
    a *= np.geomspace(0.1, 10, 12)
    write_values("f", scales := a.std(axis=0))
    flagged = local.json(f"solve {write_libsvm('d.svm', a, y)} --lambda 0.05 {flag}")
    rescaled = local.json(f"solve {write_libsvm('d.svm', a / scales, y)} --lambda 0.05")
    assert flagged["objective"] == approx(rescaled["objective"], rel=1e-12)
    assert coefficients(flagged, 12) * scales == approx(coefficients(rescaled, 12), abs=1e-7)
    assert flagged["intercept"] == approx(rescaled["intercept"])


@pytest.mark.parametrize(
    ("flags", "lower", "upper"),
    [
        ("--nonnegative", 0, np.inf),
        ("--lower -0.4 --upper 0.6", -0.4, 0.6),
        ("--lower -inf --upper u", -np.inf, np.linspace(0, 1, 12)),
    ],
)
def test_bounded_least_squares_agrees_with_scipy(local, flags, lower, upper):
    a, y = generate()
    write_values("u", np.broadcast_to(upper, 12))
    solution = local.json(f"solve {write_libsvm('d.svm', a, y)} --lambda 0 --no-intercept {flags}")
    expected = lsq_linear(a, y, (lower, upper), method="bvls", tol=1e-14).x
    assert coefficients(solution, 12) == approx(expected, abs=1e-7)


def test_bounds_without_an_exact_proximal_map_are_refused(local):
    assert re.search(
        "upper.*l1.over.l2|l1.over.l2.*upper",
        local.refusal("solve t.svm --penalty l1-over-l2 --upper 1"),
    )
