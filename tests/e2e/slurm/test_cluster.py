"""Jobs on a real Slurm of two nodes. `tests/run slurm` starts it."""

import os
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from cluster import SLOW, slurm, submissions, worker_of
from pytest import approx

from choosing import assert_same_report
from harness import BIN, ENDLESS, parse_json, wait_until
from problems import generate, write_libsvm


@pytest.fixture
def cluster(serve):
    yield serve("--executor slurm --slurm-poll 500ms --checkpoint-interval 200ms")
    wait_until(lambda: slurm("squeue -h") == [])


def test_a_solve_streams_live_from_a_node(cluster):
    _, cli = cluster
    job = cli.id(f"submit {ENDLESS}")
    with cli.start(f"watch {job} --progress jsonl") as watch:
        steps = [parse_json(watch.stderr.readline()) for _ in range(300)]
        assert [step["iteration"] for step in steps] == list(range(1, 301))
        placement = wait_until(lambda: (p := cli.job(job)["placements"][0])["id"] and p)
        assert slurm("squeue -h -o %i,%N,%T") == ["{id},{node},RUNNING".format(**placement)]
        assert "{id} on {node}".format(**placement) in cli.run("jobs").stdout
        assert b"TOKEN" not in Path(f"/proc/{worker_of(cli, job)}/cmdline").read_bytes()
    cli.run(f"delete {job}")


def test_a_cross_validation_uses_both_nodes_and_gives_the_thread_pools_curve(cluster, local):
    _, cli = cluster
    command = f"cv {write_libsvm('g.svm', *generate('logistic'))} --folds 4 --count 20"
    remote, here = cli.json(command), local.json(command)
    for key in ("cv_mean", "cv_se", "lambda_min", "lambda_1se"):
        assert remote[key] == here[key]
    (job,) = cli.json("jobs")
    assert {placement["node"] for placement in job["placements"]} == {"n1", "n2"}
    assert len(submissions(job["id"])) == 5


@pytest.mark.parametrize(
    ("flags", "tasks"),
    [
        # The relaxations of one penalty share their folds.
        ("--tune penalty=l1,elastic-net --tune relax=0,0.5 --select 1se", 8),
        ("--repeats 2 --measure auc", 5),
        ("--outer-folds 2 --tune relax=0,1", 10),
    ],
)
def test_a_choice_has_a_task_for_each_path_and_the_local_answer(cluster, local, flags, tasks):
    _, cli = cluster
    data = write_libsvm("g.svm", *generate("logistic"))
    command = f"cv {data} --folds 2 --count 10 --min-ratio 0.05 {flags} --type probability"
    remote, steps = cli.progress(f"{command} --output-predictions there.txt")
    assert_same_report(remote, local.json(f"{command} --output-predictions here.txt"))
    assert np.loadtxt("there.txt") == approx(np.loadtxt("here.txt"))
    assert {step["part"] for step in steps} == set(range(tasks))
    assert len(submissions(remote["job"])) == tasks


def test_a_stability_selection_has_a_task_for_each_half_and_the_local_answer(cluster, local):
    _, cli = cluster
    command = f"stability {write_libsvm('g.svm', *generate('logistic'))} --pairs 2 --picks 5"
    remote = cli.json(command)
    assert_same_report(remote, local.json(command))
    # One more task fits the null model.
    assert (remote["halves"], len(submissions(remote["job"]))) == (4, 5)


@pytest.mark.parametrize("task", ["cv --folds 2 --tune ridge=0,1", "stability --pairs 3"])
def test_a_cancelled_choice_leaves_nothing_in_the_queue(cluster, task):
    _, cli = cluster
    job = cli.id(f"{task} {ENDLESS} --detach")
    wait_until(lambda: cli.job(job).get("iterations"))
    cli.run(f"cancel {job}")
    assert cli.json(f"watch {job}", status=1)["termination"] == "cancelled"


@pytest.mark.parametrize("victim", ["worker", "server"])
def test_a_kill_mid_solve_ends_in_one_right_result(cluster, local, victim):
    server, cli = cluster
    job = cli.id(f"submit {SLOW}")
    with cli.start(f"watch {job} --progress jsonl", stdout=subprocess.DEVNULL) as watch:
        before = [watch.stderr.readline() for _ in range(2000)]
        assert cli.job(job)["state"] == "running"
        if victim == "worker":
            os.kill(worker_of(cli, job), signal.SIGKILL)
        else:
            server.kill()
            server.start()
        lines = [*before, *watch.stderr]
    result = cli.json(f"result {job}", status=1)
    expected = local.json(f"solve {SLOW}", status=1)
    assert result["iterations"] == expected["iterations"]
    assert result["objective"] == approx(expected["objective"], rel=1e-12)
    numbers = [parse_json(line)["iteration"] for line in lines if line.startswith("{")]
    assert numbers == list(range(1, len(numbers) + 1))
    assert len(submissions(job)) == {"worker": 2, "server": 1}[victim]
    if victim == "server":
        assert len(numbers) == expected["iterations"]


def test_a_cancelled_job_keeps_its_best_point_and_leaves_nothing_in_the_queue(cluster):
    _, cli = cluster
    # Two of its six paths wait for a CPU.
    job = cli.id(f"cv {ENDLESS} --folds 5 --detach")
    # The best point is that of the path on all rows, and Slurm lists a task before it has one.
    with cli.start(f"watch {job} --progress jsonl") as watch:
        assert any(parse_json(line)["fold"] == 0 for line in watch.stderr)
    wait_until(lambda: sorted(slurm("squeue -h -r -o %t")) == ["PD"] * 2 + ["R"] * 4)
    cli.run(f"cancel {job}")
    result = cli.json(f"watch {job}", status=1)
    assert (result["termination"], cli.job(job)["state"]) == ("cancelled", "cancelled")
    assert result["solutions"]
    wait_until(lambda: slurm("squeue -h") == [])
    assert set(slurm("squeue -h -t all -o %j,%T")) >= {f"{submissions(job)[0]},CANCELLED"}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--slurm-partition nowhere", "invalid partition specified: nowhere"),
        ("--slurm-option=--mem=1T", "Memory specification can not be satisfied"),
        (f"--slurm-worker {BIN}/absent --max-crashes 2", "exit status 127), and 2 attempts"),
    ],
)
def test_a_failure_is_told_in_slurms_words(serve, flags, message):
    _, cli = serve(f"--executor slurm --slurm-poll 500ms {flags}")
    assert message in cli.run("solve t.svm", status=1).stderr


def test_a_job_that_slurm_holds_shows_why(cluster):
    _, cli = cluster
    job = cli.id("submit t.svm --threads 64")
    wait_until(lambda: "PENDING (PartitionConfig)" in cli.run("jobs").stdout)
    cli.run(f"cancel {job}")
    wait_until(lambda: cli.job(job)["state"] == "cancelled")
