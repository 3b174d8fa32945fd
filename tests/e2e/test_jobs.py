"""Jobs and datasets on a lasting server."""

import re
import signal
import socket
from pathlib import Path

import pytest
from pytest import approx

from harness import ENDLESS, PATIENCE, Cli, parse_json, start_endless, wait_until
from problems import generate, write_libsvm


def test_a_job_is_submitted_watched_listed_and_deleted(remote):
    job = remote.id("submit t.svm --lambda 0.1 --name 'first try' --priority 3")
    watched = remote.json(f"watch {job}")
    assert watched["intercept"] == approx(0.75)
    assert remote.json(f"result {job}") == watched
    assert remote.run(f"result {job}").stdout == remote.run(f"watch {job}").stdout

    (listed,) = remote.json("jobs")
    expected = {
        "id": job,
        "name": "first try",
        "state": "succeeded",
        "priority": 3,
        "task": "solve",
    }
    assert {key: listed[key] for key in expected} == expected
    assert re.search(f"{job} +succeeded, converged .* first try", remote.run("jobs").stdout)

    assert remote.json(f"delete {job}") == {"deleted": [job]}
    assert remote.json("jobs") == []


def test_a_dataset_is_stored_once_listed_and_deleted(remote):
    write_libsvm("d.svm", *generate("logistic"))
    dataset = remote.id("upload d.svm --name trial")
    Path("d.svm").rename("copy.svm")
    assert remote.id("upload copy.svm") == dataset

    (listed,) = remote.json("datasets")
    assert listed == remote.json("upload copy.svm")
    expected = {"id": dataset, "name": "trial", "rows": 80, "features": 12, "labels": ["-1", "1"]}
    assert {key: listed[key] for key in expected} == expected
    assert re.search(f"{dataset} +libsvm +80 +12 .* trial", remote.run("datasets").stdout)

    remote.run(f"delete {dataset}")
    assert remote.json("datasets") == []
    assert "the server has no dataset" in remote.refusal(f"solve {dataset}")


@pytest.mark.parametrize("command", ["watch", "result", "cancel", "delete"])
def test_an_unknown_id_is_named(remote, command):
    assert "job-0" in remote.refusal(f"{command} job-0")


def test_a_bad_id_does_not_spare_the_others(remote):
    remote.refusal(f"delete nothing {remote.id('upload t.svm')}")
    assert remote.json("datasets") == []


def test_a_late_watcher_gets_every_iteration_once_and_in_order(remote):
    job = remote.id(f"submit {ENDLESS} --max-iterations 1500")
    _, early = remote.progress(f"watch {job}", status=1)
    _, late = remote.progress(f"watch {job}", status=1)
    assert [step["iteration"] for step in early] == list(range(1, 1501))
    assert late == early


def test_cancelling_keeps_the_best_point_and_frees_the_worker(remote):
    running = start_endless(remote)
    waiting = remote.id("submit t.svm")
    assert [job["id"] for job in remote.json("jobs --state queued")] == [waiting]
    assert "still running" in remote.refusal(f"result {running}")
    assert "still queued" in remote.refusal(f"result {waiting}")

    remote.run(f"cancel {running}")
    solution, steps = remote.progress(f"watch {running}", status=1)
    assert solution["termination"] == "cancelled"
    assert solution["objective"] <= steps[0]["objective"]
    assert solution["coefficients"]
    assert remote.job(running)["state"] == "cancelled"
    assert remote.json(f"watch {waiting}")["termination"] == "converged"


def test_a_job_that_is_cancelled_in_the_queue_has_no_point(remote):
    start_endless(remote)
    waiting = remote.id("submit t.svm")
    assert [job["state"] for job in remote.json(f"cancel {waiting}")] == ["cancelled"]
    outcome = remote.json(f"result {waiting} --output model.json", status=1)
    assert outcome["termination"] == "cancelled"
    assert "coefficients" not in outcome
    assert not Path("model.json").exists()


def test_a_higher_priority_starts_first(remote):
    running = start_endless(remote)
    low, high = remote.id("submit t.svm --priority -1"), remote.id("submit t.svm --priority 1")
    assert [remote.job(job)["queue_position"] for job in [high, low]] == [1, 2]
    remote.run(f"delete {running}")
    assert remote.json(f"watch {low}")["termination"] == "converged"


def test_a_dataset_in_use_cannot_be_deleted(remote):
    dataset = remote.job(start_endless(remote))["dataset"]
    assert dataset in remote.refusal(f"delete {dataset}")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_cancels_the_job_of_a_solve(remote, number):
    with remote.start(f"solve {ENDLESS} --json") as process:
        (job,) = wait_until(lambda: [job for job in remote.json("jobs") if job.get("iterations")])
        process.send_signal(number)
        out, _ = process.communicate(timeout=PATIENCE)
    assert (process.returncode, parse_json(out)["termination"]) == (1, "cancelled")
    assert remote.job(job["id"])["state"] == "cancelled"


def test_the_flag_names_the_server_before_or_after_the_command_and_beats_the_variable(
    folder, server
):
    cli = Cli(folder, SCNPG_SERVER="unix:nobody")
    assert cli.json(f"jobs --server {server.address}") == []
    assert cli.json(f"--server {server.address} jobs") == []


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost"])
def test_a_proxy_does_not_capture_a_server_on_this_machine(folder, server, host):
    with socket.socket() as dead_proxy:
        dead_proxy.bind(("127.0.0.1", 0))
        proxy = "http://{}:{}".format(*dead_proxy.getsockname())
        address = server.address.replace("127.0.0.1", host)
        cli = Cli(folder, SCNPG_SERVER=address, grpc_proxy=proxy, no_grpc_proxy="", no_proxy="")
        assert cli.json("jobs") == []


def test_a_list_can_be_cut_to_the_newest_jobs(remote):
    jobs = [remote.id("submit t.svm") for _ in range(3)]
    assert [job["id"] for job in remote.json("jobs --limit 2")] == [jobs[2], jobs[1]]
    assert len(remote.json("jobs --limit 0")) == 3
