"""Inputs that sparse solvers are known to get wrong. t.svm is `problems.TABLE`."""

import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from problems import TABLE, generate, write_libsvm, write_values
from reference import coefficients

X, Y = TABLE


def line_of(solution):
    """The slope and the intercept."""
    return coefficients(solution, 1)[0], solution["intercept"]


def test_constant_columns_get_no_coefficient(local):
    write_libsvm("d.svm", np.column_stack([X, np.ones(5), np.zeros(5)]), Y)
    assert line_of(local.json("solve d.svm --lambda 0.1")) == approx((1.15, 0.75))

    # x has the standard deviation sqrt(2), so its penalty grows by that factor.
    slope = 1.2 - 0.05 * np.sqrt(2)
    standardized = local.json("solve d.svm --lambda 0.1 --standardize")
    assert line_of(standardized) == approx((slope, 4.2 - 3 * slope))
    assert standardized["kkt"] == approx(0, abs=1e-8)


@pytest.mark.parametrize("strength", ["--lambda 0.1", ""])
def test_a_constant_response_converges_at_once(local, strength):
    solution = local.json(f"solve {write_libsvm('d.svm', X, np.full(5, 3))} {strength}")
    assert line_of(solution) == (0, approx(3))
    assert solution["iterations"] <= 1


@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_the_units_do_not_matter(local, scale):
    write_libsvm("d.svm", scale * X, scale * Y)
    solution = local.json(f"solve d.svm --lambda {0.1 * scale**2}")
    assert line_of(solution) == approx((1.15, 0.75 * scale))


@pytest.mark.parametrize("flags", ["--lambda 0.1 --penalty-factors zero", "--lambda 0"])
def test_no_penalty_is_least_squares(local, flags):
    write_values("zero", [0])
    assert line_of(local.json(f"solve t.svm {flags}")) == approx((1.2, 0.6))


def test_an_infinite_factor_leaves_a_feature_out(local):
    solution = local.json(
        f"solve t.svm --lambda 0.1 --penalty-factors {write_values('f', [np.inf])}"
    )
    assert line_of(solution) == (0, approx(4.2))
    assert solution["objective"] == approx(np.var(Y) / 2)


@pytest.mark.parametrize("flags", ["", "--standardize"])
def test_weights_act_as_repeated_rows(local, flags):
    rows = [0, 0, 1, 3, 4]
    weighted = local.json(f"path t.svm --weights {write_values('w', [2, 1, 0, 1, 1])} {flags}")
    repeated = local.json(f"path {write_libsvm('d.svm', X[rows], Y[rows])} {flags}")
    for ours, theirs in zip(weighted["solutions"], repeated["solutions"], strict=True):
        assert ours["lambda"] == approx(theirs["lambda"], rel=1e-12)
        assert line_of(ours) == approx(line_of(theirs), abs=1e-7)


def test_the_first_feature_of_the_table_enters_just_below_ratio_1(local):
    assert local.json("solve t.svm --lambda-ratio 1")["support_size"] == 0
    assert local.json("solve t.svm --lambda-ratio 0.999")["support_size"] == 1


@pytest.mark.parametrize("loss", ["squared", "logistic", "poisson", "huber"])
@pytest.mark.parametrize(
    "flags", ["", "--weights rows", "--offset rows", "--penalty-factors factors", "--nonnegative"]
)
def test_the_first_feature_enters_just_below_ratio_1(local, loss, flags):
    a, y = generate(loss)
    # The strongest feature then has a negative coefficient, which --nonnegative must pass over.
    write_libsvm("d.svm", -a, y)
    write_values("rows", np.linspace(0, 2, 80))
    write_values("factors", np.linspace(3, 0.5, 12))
    line = f"solve d.svm --loss {loss} {flags} --lambda-ratio"
    assert local.json(f"{line} 1")["support_size"] == 0
    assert local.json(f"{line} 0.999")["support_size"] == 1


@pytest.mark.parametrize(
    "flags", ["--penalty lp", "--penalty l0", "--penalty l1-over-l2 --init zero"]
)
def test_a_stationary_zero_is_left(local, flags):
    slope, _ = line_of(local.json(f"solve t.svm --lambda 0.01 {flags}"))
    assert slope == approx(1.2, abs=0.01)


def test_one_class_is_refused_by_name(local):
    message = local.refusal(f"solve {write_libsvm('d.svm', X, np.full(5, 37))} --loss logistic")
    assert "37" in message


def test_three_classes_are_listed_with_the_remedy(local):
    message = local.refusal(
        f"solve {write_libsvm('d.svm', X, [17, 27, 37, 17, 27])} --loss logistic"
    )
    assert re.search("17.*27.*37.*--positive", message), message


@pytest.mark.parametrize("flags", ["--lambda 0", "--penalty l1-minus-l2 --mu 1"])
def test_separable_classes_are_unbounded(local, flags):
    solution = local.json(f"solve {write_libsvm('d.svm', [[-1], [1]], [0, 1])} {flags}", status=1)
    assert solution["termination"] == "unbounded"
    assert "separable" in solution["message"]
    assert solution["iterations"] < 1000


def test_an_enormous_feature_gets_an_answer(local):
    solution = local.json(f"solve {write_libsvm('d.svm', [[0], [1e100]], [0, 1])}")
    # By symmetry, both rows get the probability 0.975 at the default ratio of 0.05.
    assert line_of(solution) == approx((2e-100 * np.log(39), -np.log(39)), rel=1e-6, abs=0)
    assert solution["iterations"] < 1000


def test_a_negative_count_is_refused_with_its_row(local):
    message = local.refusal(f"solve {write_libsvm('d.svm', X, [2, 3, -4, 5, 7])} --loss poisson")
    assert re.search(r"row 3\b", message), message
    assert "-4" in message


@pytest.mark.parametrize("value", ["nan", "inf", "-inf", "1e999"])
def test_a_value_that_is_not_finite_is_refused_with_its_place(local, value):
    Path("d.svm").write_text(f"1 1:1\n2 1:2 7:{value}\n")
    assert re.search(f"d.svm line 2.*7:{value}", local.refusal("solve d.svm"))
    Path("d.svm").write_text(f"1 1:1\n{value} 1:2\n")
    assert re.search("d.svm line 2.*label", local.refusal("solve d.svm"))
    Path("w").write_text(f"1\n1\n{value}\n1\n1\n")
    for flag in ["--weights", "--offset"]:
        assert re.search(r"(row|line) 3\b", local.refusal(f"solve t.svm {flag} w"))


def test_a_negative_weight_is_refused_with_its_row(local):
    message = local.refusal(f"solve t.svm --weights {write_values('w', [1, 1, -2, 1, 1])}")
    assert re.search(r"row 3\b", message), message
    assert "weight" in message


def test_a_path_keeps_what_came_before_a_failed_lambda(local):
    write_libsvm("d.svm", [[-1], [1]], [0, 1])
    path = local.json("path d.svm --lambdas 0.4,0.1,0", status=1)
    ends = [solution["termination"] for solution in path["solutions"]]
    assert ends == ["converged", "converged", "unbounded"]
    assert "separable" in path["message"]
    assert re.search(
        r"^ +3 .*unbounded$", local.run("path d.svm --lambdas 0.4,0.1,0", 1).stdout, re.M
    )


def test_a_failed_fold_is_named(local):
    # Only the rows of fold 3 keep the classes from being separable.
    write_libsvm("d.svm", [[-2], [2], [-1], [1], [-1.5], [1.5]], [0, 1, 0, 1, 1, 0])
    line = f"cv d.svm --fold-ids {write_values('f', [1, 1, 2, 2, 3, 3])} --lambdas 0.2,0.1,0"
    result = local.json(line)
    (failure,) = result["fold_failures"]
    assert (failure["fold"], failure["lambda_index"]) == (3, 2)
    assert "separable" in failure["message"]
    assert result["cv_scored_folds"] == [3, 3, 2]
    assert "Fold 3 has no score from #3 on" in local.run(f"{line} --full").stdout


@pytest.mark.parametrize("method", ["pg", "manacc"])
def test_a_step_that_is_far_too_long_diverges_and_a_safe_one_is_named(local, method):
    solution = local.json(f"solve t.svm --lambda 0.1 --method {method} --step 100", status=1)
    assert solution["termination"] == "diverged"
    safe = min(map(float, re.findall(r"\d+(?:\.\d+)?(?:e-\d+)?", solution["message"])))
    retried = local.json(f"solve t.svm --lambda 0.1 --method {method} --step {safe}")
    assert line_of(retried) == approx((1.15, 0.75))


@pytest.mark.parametrize(
    ("flags", "pattern"),
    [
        ("--penalty l1-minus-l2 --mu 1.5", r"mu.*1\.5.*0.*1"),
        ("--penalty l1-minus-l2 --mu -0.5", r"mu.*-0\.5.*0.*1"),
        ("--penalty mcp --gamma 1", r"gamma.*1.*above 1"),
        ("--penalty scad --gamma 2", r"gamma.*2.*above 2"),
        ("--lambda -3", r"lambda.*-3.*(negative|0)"),
        ("--lambda nan", r"lambda.*nan"),
    ],
)
def test_a_parameter_out_of_range_is_refused_with_its_value_and_rule(local, flags, pattern):
    message = local.refusal(f"solve t.svm {flags}")
    assert re.search(pattern, message), message
