"""The command line shows the server's doubts, and a job's answer."""

from pathlib import Path

import numpy as np
import pytest

from problems import generate, write_libsvm


def write_trial():
    """A table in which every patient of one clinic recovered."""
    a, y = generate("logistic", rows=120, features=4)
    clinics = np.where(np.arange(120) % 2, "north", "south")
    clinics[np.flatnonzero(y > 0)[:6]] = "west"
    rows = [
        f"{x:.17g},{clinic},{label:g}" for x, clinic, label in zip(a[:, 0], clinics, y, strict=True)
    ]
    Path("trial.csv").write_text("\n".join(["dose,clinic,recovered", *rows]))
    return "trial.csv"


def test_a_runaway_level_is_named_now_and_later(remote):
    line = f"solve {write_trial()} --lambda 0"
    result = remote.json(line)
    (warning,) = result["warnings"]
    assert warning["reason"] == "runaway_coefficients"
    assert "west" in warning["text"]
    assert result["strict_minimizer"] is False
    for command in (line, f"result {result['job']}"):
        assert remote.run(command).stderr.count(f"scnpg: warning: {warning['text']}\n") == 1


def test_a_sound_answer_has_no_warning(local):
    result = local.json(f"solve {write_trial()}")
    assert (result["warnings"], result["strict_minimizer"]) == ([], True)


def test_the_readers_warning_is_kept_with_the_result_and_printed_once(remote):
    a, y = generate()
    rows = [f"{k},{a[k, 0]},{y[k]}" for k in range(len(y))]
    Path("d.csv").write_text("\n".join(["id,x,y", *rows]))
    (warning,) = remote.json("solve d.csv")["warnings"]
    assert warning["reason"] == "suspect_data"
    assert remote.run("solve d.csv").stderr.count(warning["text"]) == 1


def test_without_scores_no_lambda_is_chosen(local):
    line = f"cv {write_libsvm('d.svm', *generate())} --lambdas 0.03,0.01 --method pg"
    line += " --max-iterations 1"
    result = local.json(line, status=1)
    assert (result["lambda_min"], result["lambda_1se"]) == (None, None)
    assert result["termination"] == "iteration_limit"
    assert result["message"].count("The iteration limit") == 1
    assert [warning["reason"] for warning in result["warnings"]] == ["failed_folds"]
    assert "none could be chosen" in local.run(line, status=1).stdout


@pytest.mark.parametrize("task", ["cv", "solve --penalty mcp --restarts 5"])
def test_the_list_of_jobs_shows_the_answer(remote, task):
    result = remote.json(f"{task} {write_libsvm('d.svm', *generate(rows=30, features=60))}")
    listed = remote.job(result["job"])
    for key in ("objective", "support_size", "kkt", "termination"):
        assert listed[key] == result[key]


def test_a_cross_validation_warns_of_uneven_scales_unless_it_standardizes(remote):
    a, y = generate()
    line = f"cv {write_libsvm('d.svm', a * np.r_[1e6, np.ones(11)], y)}"
    assert "uneven_scales" in [warning["reason"] for warning in remote.json(line)["warnings"]]
    assert remote.json(f"{line} --standardize")["warnings"] == []
