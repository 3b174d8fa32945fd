"""The paper's problems, with optimality recomputed from the printed coefficients."""

import numpy as np
import pytest
from pytest import approx

from problems import gauss_recovery, read_idx, read_libsvm, write_libsvm
from reference import Problem, coefficients

LOGISTIC = "--loss logistic --penalty l1-minus-l2"
RECOVERY = "--penalty l1-over-l2 --lambda 1e-2 --loss-scale sum --no-intercept --tol 0"


@pytest.mark.parametrize(("mu", "best_known"), [(0.5, 0.387462198517), (1, 0.379386241705)])
def test_a9a(remote, public_data, mu, best_known):
    train, test = public_data("a9a"), public_data("a9a.t")
    solution = remote.json(
        f"solve {train} --test {test} {LOGISTIC} --lambda 5e-3 --mu {mu} --tol 0"
    )

    objective, kkt = Problem(*read_libsvm(train, 123), "logistic", "l1-minus-l2", mu).judge(
        solution
    )
    assert solution["objective"] == approx(objective, abs=1e-13)
    assert objective <= best_known + 1e-12
    assert kkt < 1e-13
    assert round(solution["test_accuracy"], 2) == 0.84


@pytest.mark.parametrize(("mu", "at_most"), [(0.5, 0.4345), (1, 0.4235)])
def test_mnist_even_against_odd(local, public_data, mu, at_most):
    images, labels, test_images, test_labels = (
        public_data(f"mnist/{rows}-{kind}-ubyte.gz")
        for rows in ["train", "t10k"]
        for kind in ["images-idx3", "labels-idx1"]
    )
    solution = local.json(
        f"solve {images} --labels {labels} --test {test_images} --test-labels {test_labels} "
        f"--positive 0,2,4,6,8 --standardize {LOGISTIC} --lambda 2e-2 --mu {mu} --tol 0"
    )

    # By columns, so that NumPy's sums are pairwise and exact enough for a residual of 1e-13.
    a = np.asfortranarray(read_idx(images), dtype=float)
    mean = a.mean(axis=0)
    a -= mean
    deviation = np.array([np.sqrt(np.mean(column**2)) or 1 for column in a.T])
    a /= deviation
    y = np.where(read_idx(labels)[:, 0] % 2 == 0, 1, -1)
    z = coefficients(solution, 784)
    objective, kkt = Problem(a, y, "logistic", "l1-minus-l2", mu).judge_point(
        2e-2, z * deviation, solution["intercept"] + mean @ z
    )
    assert solution["objective"] == approx(objective, abs=1e-13)
    assert objective <= at_most
    assert kkt < 1e-13
    assert round(solution["test_accuracy"], 2) == 0.87


def test_l1_over_l2_recovers_a_sparse_signal_from_a_file(remote):
    outcomes = []
    for seed in range(10):
        a, signal = gauss_recovery(seed)
        solution = remote.json(f"solve {write_libsvm('d.svm', a, a @ signal)} {RECOVERY}")
        problem = Problem(a, a @ signal, penalty="l1-over-l2", weights=1, intercept=False)
        error = np.linalg.norm(coefficients(solution, 1024) - signal) / np.linalg.norm(signal)
        outcomes.append((error, problem.judge(solution)[1]))
    assert sum(error < 1e-3 and kkt < 1e-13 for error, kkt in outcomes) >= 9, outcomes


def test_l1_over_l2_recovers_the_synthetic_signal(remote):
    solutions = [
        remote.json(f"solve synthetic:gauss --seed {seed} {RECOVERY}") for seed in range(10)
    ]
    outcomes = [(solution["recovery_error"], solution["kkt"]) for solution in solutions]
    assert sum(error < 1e-3 and kkt < 1e-13 for error, kkt in outcomes) >= 9, outcomes


@pytest.mark.parametrize("seed", range(5))
def test_restarts_find_the_better_minimum_of_a9a(local, public_data, seed):
    data = public_data("a9a")
    solution = local.json(
        f"solve {data} {LOGISTIC} --lambda 5e-2 --mu 1 --restarts 8 --seed {seed}"
    )
    assert solution["objective"] <= 0.4464514


def test_the_four_methods_agree_on_a9a(local, public_data):
    rows = local.json(
        f"compare {public_data('a9a')} {LOGISTIC} --lambda 5e-3 --mu 0.5 --preset paper --step 1 "
        "--rtol 1e-6 --init random --methods pg,manacc,scn-pg,ascn-pg"
    )
    pg, _, scn_pg, ascn_pg = rows
    assert [round(row["objective"], 4) for row in rows] == [0.3875] * 4
    assert ascn_pg["iterations"] < 100
    assert scn_pg["iterations"] < pg["iterations"] / 4
    assert max(scn_pg["kkt"], ascn_pg["kkt"]) < 1e-13
