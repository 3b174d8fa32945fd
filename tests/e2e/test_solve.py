"""`scnpg solve`: where its data comes from, and what it prints."""

import gzip
import os
import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from harness import ENDLESS
from problems import generate, write_idx, write_libsvm
from reference import Problem, predictor


def fit(solution):
    """The part of a result that does not depend on when or where it was computed."""
    return {key: solution[key] for key in ["objective", "intercept", "coefficients"]}


def test_json_has_the_documented_keys(local):
    solution = local.json("solve t.svm --lambda 0.1")
    expected = {
        "termination": "converged",
        "message": "",
        "loss": "squared",
        "penalty": "l1",
        "lambda": 0.1,
        "lambda_max": approx(2.4),
        "lambda_ref": approx(2.4),
        "objective": approx(0.1575),
        "kkt": approx(0, abs=2.4e-9),
        "duality_gap": approx(0, abs=1e-8),
        "support_size": 1,
        "intercept": approx(0.75),
        "coefficients": [
            {"index": 0, "name": "x1", "value": approx(1.15), "effect": approx(1.15 * 2**0.5)}
        ],
        "training_mse": approx(0.085),
        "min_eigenvalue_estimated": False,
    }
    assert {key: solution[key] for key in expected} == expected
    assert solution["min_eigenvalue"] > 0
    assert solution["support_fixed_from"] <= solution["iterations"]
    assert solution["solve_seconds"] > 0


def test_the_summary_is_readable_and_progress_is_quiet_off_a_terminal(local):
    done = local.run("solve t.svm --lambda 0.1")
    assert done.stderr == ""
    assert done.stdout.startswith("Converged after ")
    for line in ["Loss +squared", "Support +1 of 1 feature", "Intercept +0.75", r" 1\.15 +1\.626"]:
        assert re.search(f"{line}$", done.stdout, re.MULTILINE), done.stdout


def test_lambda_defaults_to_a_twentieth_of_its_reference(local):
    assert local.json("solve t.svm")["lambda"] == approx(0.12)


def test_two_labels_choose_the_logistic_loss_and_the_summary_says_so(local):
    a, y = generate("logistic")
    write_libsvm("d.svm", a, np.where(y > 0, 7, 3))
    assert "logistic, label 7 against 3" in local.run("solve d.svm").stdout
    assert local.json("solve d.svm --loss squared")["loss"] == "squared"

    larger, smaller = local.json("solve d.svm"), local.json("solve d.svm --positive 3")
    assert predictor(smaller, a) == approx(-predictor(larger, a))


@pytest.mark.parametrize("loss", ["squared", "logistic"])
def test_training_and_test_rows_are_scored(local, loss):
    train, test = generate(loss, seed=1), generate(loss, seed=2)
    files = write_libsvm("train.svm", *train), write_libsvm("test.svm", *test)
    solution = local.json("solve {} --test {}".format(*files))
    for rows, (a, y) in {"training": train, "test": test}.items():
        u = predictor(solution, a)
        if loss == "logistic":
            assert solution[f"{rows}_accuracy"] == approx(np.mean(np.sign(u) == y))
        else:
            assert solution[f"{rows}_mse"] == approx(np.mean((u - y) ** 2))


def test_images_take_their_labels_from_a_second_file(local):
    rng = np.random.default_rng(0)
    images = rng.integers(0, 256, (90, 3, 4))
    digits = (images[:, 0, 0] + rng.integers(0, 128, 90)) // 96
    write_idx("images.gz", images)
    write_idx("labels.gz", digits)
    solution = local.json(
        "solve images.gz --labels labels.gz --test images.gz --test-labels labels.gz --positive 2,3"
    )
    problem = Problem(images.reshape(90, -1), np.where(digits >= 2, 1, -1), "logistic")
    assert problem.judge(solution) == approx((solution["objective"], 0), abs=1e-7)
    assert solution["test_accuracy"] == approx(solution["training_accuracy"])


def test_every_way_of_naming_the_data_gives_the_same_fit(local, remote):
    text = Path(write_libsvm("d.svm", *generate(rows=3000))).read_text()
    expected = fit(local.json("solve d.svm"))

    Path("d.gz").write_bytes(gzip.compress(text.encode()))
    assert fit(local.json("solve d.gz")) == expected
    assert fit(remote.json("solve d.svm")) == expected
    assert fit(remote.json(f"solve {remote.id('upload d.svm')}")) == expected
    for cli in [local, remote]:
        assert fit(cli.json("solve -", text=text)) == expected
        assert fit(cli.json("solve /dev/stdin", text=text)) == expected
        with Path("d.svm").open() as file:
            assert fit(cli.json("solve -", stdin=file)) == expected


def test_standard_input_is_read_from_where_the_shell_left_it(remote):
    Path("titled.svm").write_text("A title\n" + Path("t.svm").read_text())
    with Path("titled.svm").open("rb", buffering=0) as file:
        file.readline()
        assert remote.json("solve - --lambda 0.1", stdin=file)["intercept"] == approx(0.75)


def test_a_file_name_need_not_be_utf8(local):
    name = os.fsdecode(b"caf\xe9.svm")
    Path("t.svm").rename(name)
    assert local.json(f"solve {name}")["termination"] == "converged"


@pytest.mark.parametrize(
    ("words", "letters"),
    [
        ("gauss,rows=30,features=50,nonzeros=3,correlation=0.3", "gauss,m=30,n=50,K=3,r=0.3"),
        ("odct,rows=30,features=50,oversampling=2", "odct,m=30,n=50,f=2"),
        ("logistic,rows=30,features=50", "logistic,n=50,m=30"),
    ],
)
def test_synthetic_data_follows_its_keys_and_seed(remote, words, letters):
    first = remote.json(f"solve synthetic:{words},seed=5")
    assert [(data["rows"], data["features"]) for data in remote.json("datasets")] == [(30, 50)]
    assert fit(remote.json(f"solve synthetic:{letters} --seed 5")) == fit(first)
    assert fit(remote.json(f"solve synthetic:{letters},seed=6 --seed 5")) != fit(first)


@pytest.mark.parametrize("key", ["nonzeros=2", "correlation=0.5", "normalize=false"])
def test_each_synthetic_key_changes_the_data(local, key):
    default = local.json("solve synthetic:gauss")
    assert local.json(f"solve synthetic:gauss,{key}")["lambda_max"] != default["lambda_max"]


def test_progress_has_a_line_for_each_iteration(local):
    solution, steps = local.progress("solve synthetic:logistic --method ascn-pg")
    assert [step["iteration"] for step in steps] == list(range(1, solution["iterations"] + 1))
    assert set(steps[0]) == {
        *("iteration", "objective", "support_size", "subspace_size", "kkt", "seconds", "method"),
        *("threshold", "sigma", "step_length", "lambda", "lambda_index", "fold", "restart"),
        *("search_moves", "candidate", "outer_fold"),
    }
    assert steps[-1]["objective"] == approx(solution["objective"], rel=1e-12)
    assert steps[-1]["support_size"] == solution["support_size"]


def test_a_table_of_progress_is_thinned_and_plain_off_a_terminal(local):
    log = local.run(f"solve {ENDLESS} --max-iterations 123 --progress table", status=1).stderr
    shown = [int(number) for number in re.findall(r"^ +(\d+) ", log, re.MULTILINE)]
    assert shown == [*range(1, 11), 20, 50, 100, 123]
    assert "\x1b" not in log


@pytest.mark.parametrize(
    ("flag", "termination"),
    [("--max-iterations 3", "iteration_limit"), ("--time-limit 0.05", "time_limit")],
)
def test_a_limit_gives_status_1_and_still_prints_the_best_point(local, flag, termination):
    solution = local.json(f"solve {ENDLESS} {flag}", status=1)
    assert solution["termination"] == termination
    assert solution["objective"] > 0

    done = local.run(f"solve {ENDLESS} {flag}", status=1)
    assert done.stdout.startswith(f"Reached the {termination.replace('_', ' ')}")
    assert done.stderr.startswith("scnpg: ")


def test_results_repeat_bit_for_bit_with_two_threads(local):
    line = "solve synthetic:logistic,rows=2000,features=300 --threads 2"
    assert fit(local.json(line)) == fit(local.json(line))


def test_a_result_that_cannot_be_printed_is_an_error(local):
    with Path("/dev/full").open("w") as full:
        assert "standard output" in local.run("solve t.svm", status=2, stdout=full).stderr


def test_a_result_too_large_for_one_message_arrives_whole_and_predicts(local):
    # One row of ones: ridge regression gives each of n features the coefficient 1 / (n + lambda).
    n = 250_000
    write_libsvm("wide.svm", np.ones((1, n)), [1])
    solution = local.json(
        "solve wide.svm --penalty elastic-net --l1-ratio 0 --lambda 1e5 --no-intercept "
        "--output model.json"
    )
    assert [entry["index"] for entry in solution["coefficients"]] == list(range(n))
    assert local.json("predict model.json wide.svm")["predictions"] == approx([n / (n + 1e5)])
