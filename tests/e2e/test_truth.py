"""`--truth`, and the planted signal of synthetic data."""

import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from problems import correlated, write_libsvm, write_table, write_values
from reference import coefficients

A, Y, TRUTH = correlated(0)
KEYS = ["recovery_error", "features_found", "features_missed", "features_extra"]


@pytest.fixture(autouse=True)
def files(folder):
    write_libsvm("d.svm", A, Y)
    write_values("z.txt", TRUTH)


def reported(solution):
    return [solution[key] for key in KEYS]


def expected(z, truth):
    """A row of either is a feature."""
    has, should = (np.reshape(x, (len(x), -1)).any(axis=1) for x in (z, truth))
    error = np.linalg.norm(z - truth) / np.linalg.norm(truth)
    return approx([error, sum(has & should), sum(~has & should), sum(has & ~should)])


@pytest.mark.parametrize("line", ["path --count 8", "cv --count 8 --folds 3 --standardize"])
def test_every_solution_is_compared_and_none_is_changed(local, line):
    line += " d.svm"
    result, plain = local.json(f"{line} --truth z.txt"), local.json(line)
    for solution, same in zip(result["solutions"], plain["solutions"], strict=True):
        assert reported(solution) == expected(coefficients(solution, 12), TRUTH)
        assert solution["coefficients"] == same["coefficients"]
        assert not same.keys() & KEYS

    text = local.run(f"{line} --truth z.txt --full").stdout
    heading, *rows = (row.split() for row in text.split("\n"))
    assert heading[-4:] == ["recovery", "found", "missed", "extra"]
    for row, solution in zip(rows, result["solutions"], strict=False):
        numbers = [float(cell) for cell in row if re.fullmatch(r"[-+.e\d]+", cell)]
        assert numbers[-4:] == approx(reported(solution), rel=0.06)


def test_the_summary_and_the_comparison_show_it(local):
    line = "d.svm --lambda 0.05 --truth z.txt"
    _, found, missed, extra = reported(local.json(f"solve {line}"))
    assert f"{found} found, {missed} missed, {extra} extra" in local.run(f"solve {line}").stdout
    heading, row = local.run(f"compare {line} --methods auto").stdout.splitlines()[:2]
    assert heading.split()[-4:] == ["Recovery", "Found", "Missed", "Extra"]
    assert row.split()[-3:] == [str(found), str(missed), str(extra)]


def test_a_list_with_names_needs_only_the_true_features(local):
    places = np.flatnonzero(TRUTH)[::-1]
    write_table("z.csv", {"name": [f"x{j + 1}" for j in places], "value": TRUTH[places]})
    solution = local.json("solve d.svm --truth z.csv")
    assert reported(solution) == expected(coefficients(solution, 12), TRUTH)


def test_several_outputs_have_a_column_each_and_count_a_feature_once(local):
    truth = np.column_stack([TRUTH, np.roll(TRUTH, 1)])
    write_table("y.csv", dict(zip("uv", (A @ truth).T, strict=True)))
    write_table("z.csv", {"v": truth[:, 1], "u": truth[:, 0]})
    solution = local.json("solve d.svm --labels y.csv --lambda-ratio 0.1 --truth z.csv")
    z = np.zeros_like(truth)
    for entry in solution["coefficients"]:
        z[entry["index"], entry["output"]] = entry["value"]
    assert reported(solution) == expected(z, truth)
    assert "one for each of the 2 outputs" in local.refusal(
        "solve d.svm --labels y.csv --truth z.txt"
    )


def test_synthetic_data_knows_its_signal_unless_another_is_given(local):
    line = "solve synthetic:gauss,features=100,nonzeros=3 --penalty mcp --lambda-ratio 1e-3"
    solution = local.json(line)
    assert reported(solution) == approx([0, 3, 0, 0], abs=1e-6)
    write_values("twice.txt", 2 * coefficients(solution, 100))
    assert reported(local.json(f"{line} --truth twice.txt")) == approx([0.5, 3, 0, 0])
    assert not local.json("solve synthetic:logistic").keys() & KEYS


def test_a_truth_of_zeros_counts_the_extra_features_and_has_no_relative_error(local):
    line = f"solve d.svm --truth {write_values('zeros.txt', np.zeros(12))}"
    solution = local.json(line)
    assert "recovery_error" not in solution
    assert [solution[key] for key in KEYS[1:]] == [0, 0, solution["support_size"]]
    assert f"0 found, 0 missed, {solution['support_size']} extra" in local.run(line).stdout


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1\n" * 13, "--truth has 13 values, but the data has 12 features; give each"),
        ("1\n", "--truth has 1 value, but the data has 12 features"),
        ("1\n" * 11 + "inf\n", '--truth has inf for the feature "x12"'),
        ("1\n" * 11 + "nan\n", "12"),
        ("name,value\nx2,-inf\n", '--truth has -inf for the feature "x2"'),
        ("name,value\nx99,1\n", '--truth names "x99", which is no feature'),
    ],
)
def test_a_truth_that_does_not_fit_is_refused(local, text, cause):
    Path("bad.csv").write_text(text)
    assert cause in local.refusal("solve d.svm --truth bad.csv")


def test_the_output_may_not_overwrite_it(local):
    assert "z.txt" in local.refusal("solve d.svm --truth z.txt --output z.txt")
