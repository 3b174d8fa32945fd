"""`scnpg cv --splits`: training and held-out rows of the user's own."""

import numpy as np
import pytest
from pytest import approx

from problems import generate, write_libsvm
from reference import predictor

GRID = "--lambdas 0.1,0.03,0.01 --standardize"


def write_splits(roles):
    np.savetxt("splits.txt", np.transpose(roles), fmt="%g")
    return "--splits splits.txt"


def forward(rows, ends):
    """Each split trains on a beginning of the rows, and holds out all up to the next end."""
    places = np.arange(rows)
    return [
        np.where(places < begin, 1, -(places < end).astype(int))
        for begin, end in zip(ends, [*ends[1:], rows], strict=True)
    ]


@pytest.mark.parametrize("ends", [[40, 50, 90], [80]], ids=["three", "one"])
@pytest.mark.parametrize("loss", ["squared", "logistic"])
def test_each_split_is_a_separate_fit_and_all_count_equally(remote, loss, ends):
    a, y = generate(loss, rows=120)
    roles = forward(120, ends)
    result = remote.json(
        f"cv {write_libsvm('d.svm', a, y)} {GRID} {write_splits(roles)} --tol 1e-11"
    )

    scores = []
    for role in roles:
        path = remote.json(f"path {write_libsvm('rest.svm', a[role > 0], y[role > 0])} {GRID}")
        held = y[role < 0]
        scores.append(
            [
                np.mean((u - held) ** 2 if loss == "squared" else 2 * np.logaddexp(0, -held * u))
                for u in (predictor(solution, a[role < 0]) for solution in path["solutions"])
            ]
        )
    assert np.transpose(result["split_scores"]) == approx(np.array(scores), rel=1e-6)
    assert result["cv_mean"] == approx(np.mean(scores, axis=0), rel=1e-6)
    assert (result["folds"], result["index_min"]) == (len(ends), np.mean(scores, axis=0).argmin())
    assert result["held_out"]["mean"] == approx(min(result["cv_mean"]))
    assert (result["held_out"]["se"] is None) == (len(ends) == 1)


def test_folds_have_no_scores_of_splits(remote):
    assert "split_scores" not in remote.json("cv t.svm --folds 2")


@pytest.mark.parametrize(
    ("roles", "flags", "cause"),
    [
        ([[1, 1, 1, -1, -1], [1, 1, 1, 1, 0]], "", "no row to hold out in split 2"),
        ([[0, 0, -1, -1, -1]], "", "no row to train on in split 1"),
        ([[1, 1, 1, -1, -1], [1, 2, 1, -1, 0]], "", "row 2 of column 2 is 2"),
        ([[1, 1, 1, -1, -1] * 2], "", "give it a header of words"),
        ([[1, 1, -1]], "", "--splits has 3 values, but the data has 5 rows"),
        ([[1, 1, 1, -1, -1]], "--repeats 2", "each row to be held out once"),
        ([[1, 1, 1, -1, -1]], "--outer-folds 2", "each row to be held out once"),
        ([[1, 1, 1, -1, -1]], "--keep-predictions", "each row to be held out once"),
        ([[1, 1, 1, -1, -1]] * 41, "--count 10000", "at most 400000 scores"),
    ],
)
def test_splits_that_cannot_be_used_are_refused(remote, roles, flags, cause):
    assert cause in remote.refusal(f"cv t.svm {write_splits(roles)} {flags}")
