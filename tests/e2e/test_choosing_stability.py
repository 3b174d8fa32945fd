"""Stability selection, on data whose frequencies follow from how it was made."""

import math

import numpy as np
import pytest
from pytest import approx

from problems import generate, write_libsvm, write_table, write_values

ROWS, FEATURES = 200, 60
A = np.random.default_rng(0).standard_normal((ROWS, FEATURES))
NOISE = np.random.default_rng(1).standard_normal(ROWS)
CAUSES = [7, 21, 40]
SIGNAL = A[:, CAUSES] @ [1, -1, 1]


def frequencies_of(result):
    return {entry["index"]: entry["frequency"] for entry in result["frequencies"]}


def stable_of(result):
    return sorted(entry["index"] for entry in result["frequencies"] if entry["stable"])


@pytest.mark.parametrize(
    ("y", "flags"),
    [
        (SIGNAL + NOISE, ""),
        (SIGNAL + NOISE, "--penalty mcp"),
        (np.sign(2 * SIGNAL + NOISE), ""),
        (np.exp(NOISE - SIGNAL), "--event events"),
    ],
    ids=["squared", "mcp", "logistic", "cox"],
)
def test_a_planted_signal_is_stable_and_the_noise_is_not(local, y, flags):
    write_values("events", np.arange(ROWS) % 4 > 0)
    result = local.json(f"stability {write_libsvm('d.svm', A, y)} {flags}")
    assert stable_of(result) == CAUSES
    assert (result["halves"], result["threshold"], result["picks"]) == (100, 0.75, 5)
    shares = list(frequencies_of(result).values())
    assert shares == sorted(shares, reverse=True)
    assert sum(shares) == approx(result["mean_picks"])
    assert 4.5 < result["mean_picks"] <= 5
    assert not result.keys() & {"coefficients", "solutions"}


@pytest.mark.parametrize(
    ("threshold", "most_false"),
    [(0.9, 1), (0.75, 2.7), (0.6, 3)],
)
def test_the_picks_are_the_most_that_keep_the_bound(local, threshold, most_false):
    data = write_libsvm("d.svm", A, SIGNAL + 3 * NOISE)
    result = local.json(
        f"stability {data} --pairs 5 --threshold {threshold} --max-false {most_false}"
    )
    # A bound that is met exactly is kept, whatever the rounding.
    picks = math.isqrt(round(most_false * (2 * threshold - 1) * FEATURES))
    assert (result["picks"], result["choices"], result["halves"]) == (picks, FEATURES, 10)
    assert result["bound"] == approx(picks**2 / ((2 * threshold - 1) * FEATURES))
    for entry in result["frequencies"]:
        assert entry["stable"] == (entry["frequency"] >= threshold)


@pytest.mark.parametrize("grid", ["", "--count 4 --min-ratio 0.001"])
def test_each_half_picks_the_first_features_to_enter(local, grid):
    y = A[:, [50, 3, 30, 9]] @ [27, 9, 3, 1]
    result = local.json(f"stability {write_libsvm('d.svm', A, y)} --picks 3 --pairs 10 {grid}")
    assert frequencies_of(result) == {50: 1, 3: 1, 30: 1}


def test_a_feature_of_one_row_is_in_exactly_one_half_of_each_pair(local):
    a = np.column_stack([A, 30 * (np.arange(ROWS) == 17)])
    result = local.json(f"stability {write_libsvm('d.svm', a, SIGNAL + a[:, -1])} --picks 4")
    assert frequencies_of(result)[FEATURES] == 0.5


@pytest.mark.parametrize("rare", ["class", "event"])
def test_every_half_has_its_share_of_a_rare_class_or_of_the_events(local, rare):
    marked = np.arange(ROWS) % 50 == 0
    # Only a half with two of the four marked rows is sure to have one that has the last feature.
    a = np.column_stack([A, 20 * (marked & (np.arange(ROWS) > 0))])
    write_values("events", marked)
    y, flags = (marked, "") if rare == "class" else (2 - marked, "--event events")
    result = local.json(f"stability {write_libsvm('d.svm', a, 1.0 * y)} --picks 1 {flags}")
    assert (result["halves"], frequencies_of(result)) == (100, {FEATURES: 1})


def test_groups_are_picked_whole_and_count_once(local):
    groups = write_values("groups", np.arange(FEATURES) // 3)
    result = local.json(
        f"stability {write_libsvm('d.svm', A, SIGNAL)} --groups {groups} --pairs 10"
    )
    assert (result["choices"], result["picks"]) == (20, 3)
    assert frequencies_of(result) == dict.fromkeys([6, 7, 8, 21, 22, 23, 39, 40, 41], 1)


def test_unpenalized_features_are_not_among_the_choices(local):
    table = {f"x{j}": column for j, column in enumerate(A.T)} | {"y": SIGNAL}
    result = local.json(
        f"stability {write_table('d.csv', table)} --target y --unpenalized x7,x8 --picks 2"
    )
    assert result["choices"] == FEATURES - 2
    assert sorted(entry["name"] for entry in result["frequencies"]) == ["x21", "x40"]


def test_the_halves_follow_the_seed_and_not_the_threads(serve):
    _, cli = serve("--workers 2")
    line = f"stability {write_libsvm('d.svm', *generate(features=FEATURES))} --pairs 10"
    once, again, other = (
        cli.json(f"{line} {flags}")["frequencies"] for flags in ("", "--threads 2", "--seed 1")
    )
    assert once == again != other
