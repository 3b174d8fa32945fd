"""Tuned, repeated and nested cross-validations and stability selection stream, stop and resume."""

import json

import numpy as np
import pytest
from pytest import approx

from choosing import assert_same_report
from harness import ENDLESS, parse_json, wait_until
from problems import generate, write_libsvm

# Each with the number of its paths, where it has three folds.
JOBS = {
    "cv --folds 3 --penalty elastic-net --tune l1-ratio=0.3,0.6,1": 12,
    # Candidates that differ only in the relaxation share their folds.
    "cv --folds 3 --tune relax=0,0.5,1": 6,
    "cv --folds 3 --repeats 3": 10,
    "cv --folds 3 --outer-folds 2 --tune ridge=0,0.1": 24,
    # The first is the null model of all rows.
    "stability --pairs 4 --picks 30": 9,
}


def last_iteration(server, job):
    record = json.loads(server.get(f"/api/v1/jobs/{job}")[1])
    return int(record.get("last_iteration", {}).get("iteration", 0))


@pytest.fixture
def data(folder):
    return write_libsvm("d.svm", *generate("logistic", rows=200, features=40))


@pytest.mark.parametrize(("line", "parts"), JOBS.items())
def test_every_path_shows_in_the_progress(local, data, line, parts):
    _, steps = local.progress(f"{line} {data} --count 10 --min-ratio 0.02")
    assert [step["iteration"] for step in steps] == list(range(1, len(steps) + 1))
    assert {step["part_count"] for step in steps} == {parts}
    assert {step["part"] for step in steps} == set(range(parts))
    names = {tuple(step.get(key) for key in ("candidate", "outer_fold", "fold")) for step in steps}
    assert len(names) == parts


@pytest.mark.parametrize("line", JOBS)
def test_a_running_job_streams_and_can_be_cancelled(remote, line):
    job = remote.id(f"{line} {ENDLESS} --detach")
    with remote.start(f"watch {job} --json --progress jsonl") as watch:
        assert [parse_json(watch.stderr.readline())["iteration"] for _ in range(3)] == [1, 2, 3]
        assert remote.job(job)["state"] == "running"
        remote.run(f"cancel {job}")
        result = parse_json(watch.communicate()[0])
    assert (watch.returncode, result["termination"]) == (1, "cancelled")
    assert remote.job(job)["state"] == "cancelled"
    # Nothing was scored, so nothing may look chosen.
    assert not result.keys() & {"held_out", "outer"}
    assert not any(entry["stable"] for entry in result.get("frequencies", []))


@pytest.mark.parametrize(("line", "parts"), JOBS.items())
def test_a_job_goes_on_after_kills_to_the_same_answer(serve, local, data, line, parts):
    server, cli = serve("--checkpoint-interval 1us")
    validates = line.startswith("cv")
    line += f" {data} --count {480 // parts} --min-ratio 0.02" + " --keep-predictions" * validates
    saving = "--type probability --output-predictions {}" * validates
    expected, undisturbed = local.progress(f"{line} {saving.format('expected.txt')}")

    job = cli.id(f"{line} --detach")
    for share in (0.15, 0.5):
        wait_until(lambda share=share: last_iteration(server, job) > share * len(undisturbed))
        server.kill()
        server.start()
    result, steps = cli.progress(f"watch {job} {saving.format('found.txt')}")
    assert cli.job(job)["attempt"] > 1
    assert_same_report(result, expected)
    assert [step["iteration"] for step in steps] == list(range(1, len(steps) + 1))
    # No finished path was solved again.
    assert len(steps) == approx(len(undisturbed), rel=0.03)
    if validates:
        assert np.loadtxt("found.txt") == approx(np.loadtxt("expected.txt"), abs=1e-7)
