"""The file of held-out predictions, and predictions at another point of a grid."""

import os
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from harness import ENDLESS, Terminal
from problems import generate, write_libsvm, write_table, write_values
from reference import coefficients

CV = "cv d.svm --count 10 --folds 3"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("t.svm --output-predictions t.svm", "would overwrite the input t.svm"),
        ("t.svm --output-predictions link", "would overwrite the input t.svm"),
        ("t.svm --output-predictions twin", "would overwrite the input t.svm"),
        ("t.svm --fold-ids f --output-predictions ./f", "would overwrite the input f"),
        ("t.svm --test f --output-predictions f", "would overwrite the input f"),
        ("t.svm --init f --output-predictions f", "would overwrite the input f"),
        ("t.svm --output p.csv --output-predictions ./p.csv", "name the same file"),
        ("absent.svm --output-predictions nowhere/p.txt", "cannot write nowhere/p.txt"),
        ("absent.svm --output-predictions .", "Is a directory"),
    ],
)
def test_a_bad_path_is_refused_before_any_work(local, line, message):
    write_values("f", [1, 1, 2, 2, 2])
    Path("link").symlink_to("t.svm")
    os.link("t.svm", "twin")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert message in local.refusal(f"cv {line}")
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_the_file_on_standard_input_is_an_input_too(local):
    with Path("t.svm").open() as data:
        done = local.run("cv - --output-predictions t.svm", status=2, stdin=data)
    assert "would overwrite the input" in done.stderr


def test_the_predictions_give_the_held_out_accuracy_now_or_later(remote):
    a, y = generate("logistic")
    write_libsvm("d.svm", a, y)
    result = remote.json(f"{CV} --output-predictions classes.txt")
    assert np.mean(np.loadtxt("classes.txt") == y) == approx(result["held_out"]["accuracy"])

    job = remote.id(f"{CV} --keep-predictions --detach")
    remote.run(f"watch {job} --output-predictions chances.txt --type probability")
    remote.run(f"result {job} --output-predictions again.txt")
    assert Path("again.txt").read_text() == Path("classes.txt").read_text()
    assert list(np.loadtxt("chances.txt") > 0.5) == list(np.loadtxt("classes.txt") > 0)


@pytest.mark.parametrize("command", ["watch", "result"])
@pytest.mark.parametrize("flag", ["--output", "--output-predictions"])
def test_a_later_command_does_not_overwrite_the_jobs_data(remote, command, flag):
    before = Path(write_libsvm("d.svm", *generate())).read_bytes()
    job = remote.json(f"{CV} --keep-predictions")["job"]
    assert "name of the job's data" in remote.refusal(f"{command} {job} {flag} ./d.svm")
    assert Path("d.svm").read_bytes() == before


def test_a_job_that_kept_no_predictions_says_so_and_still_prints_its_result(remote):
    write_libsvm("d.svm", *generate())
    done = remote.run(f"result {remote.json(CV)['job']} --output-predictions p.txt", status=2)
    assert done.stdout.startswith("Converged")
    assert "--keep-predictions" in done.stderr
    assert not Path("p.txt").exists()


def test_a_cancelled_job_ends_as_cancelled_and_says_that_it_wrote_no_predictions(local):
    with Terminal.start(local, f"cv {ENDLESS} --output-predictions p.txt") as terminal:
        terminal.wait_for("fit ")
        terminal.press_ctrl_c()
        assert terminal.finish() == 1
    assert "p.txt was not written" in terminal.screen
    assert not Path("p.txt").exists()


def test_a_job_and_its_model_file_predict_at_any_point_of_the_grid(remote):
    a, y = generate()
    write_libsvm("d.svm", a, y)
    result = remote.json(f"{CV} --output m.json")
    fourth = repr(result["solutions"][3]["lambda"])
    for at, place in [("min", result["index_min"]), ("1se", result["index_1se"]), (fourth, 3)]:
        solution = result["solutions"][place]
        expected = a @ coefficients(solution, 12) + solution["intercept"]
        for model in (result["job"], "m.json"):
            assert remote.json(f"predict {model} d.svm --at {at}")["predictions"] == approx(
                expected
            )


def test_the_commands_of_the_help_lead_from_a_table_to_predictions_with_ids(local):
    a, y = generate("logistic")
    columns = {f"g{j}": a[:, j] for j in range(12)}
    write_table("train.csv", {"y": y, **columns})
    write_table("new.csv", {"id": [f"p{i}" for i in range(80)], **columns})
    examples = [
        line for line in local.run("--help").stdout.splitlines() if line.startswith("  scnpg ")
    ]
    outputs = [local.run(line.removeprefix("  scnpg ")).stdout for line in examples]
    assert len(outputs) <= 5
    assert [line.split()[0] for line in outputs[-1].splitlines()[:3]] == ["id", "p0", "p1"]
