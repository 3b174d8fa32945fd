"""Jobs on a real Slurm that has limits, other work, and an operator."""

import contextlib
import os
import socket
import subprocess
from pathlib import Path

import pytest
from cluster import slurm, submissions
from pytest import approx

from choosing import assert_same_report
from department import Department
from harness import BIN, ENDLESS, wait_until
from problems import generate, write_libsvm

SLURM = "--executor slurm --slurm-poll 500ms"
CV = "cv g.svm --folds 5 --count 10"
# Each lambda takes the same iterations wherever it begins.
STEPS = "synthetic:gauss,rows=400,features=2000 --method pg --step 1e-3 --max-iterations"


@pytest.fixture(autouse=True)
def surroundings(folder):
    write_libsvm("g.svm", *generate())
    yield
    wait_until(lambda: slurm("squeue -h") == [])


@contextlib.contextmanager
def changed(command, setting, value, before):
    slurm(f"{command} {setting}={value}")
    try:
        yield
    finally:
        slurm(f"{command} {setting}={before}")


@contextlib.contextmanager
def configured(line):
    """The controller reads some settings only when it starts."""

    def write(text):
        file.write_text(text)
        controller = Path("/proc", file.with_name("slurmctld.pid").read_text().strip())
        slurm("scontrol shutdown slurmctld")
        wait_until(lambda: not controller.exists())
        slurm("slurmctld")
        wait_until(lambda: slurm("sinfo -h -p main -t idle -o %D") == ["2"])

    file = Path(os.environ["SLURM_CONF"])
    before = file.read_text()
    write(f"{before}{line}\n")
    try:
        yield
    finally:
        write(before)


def states(cli, job):
    return " ".join(placement["state"] for placement in cli.job(job).get("placements", []))


@pytest.mark.parametrize("size", [0, 4])
def test_short_arrays_or_none_give_the_same_answer(serve, local, size):
    with configured(f"MaxArraySize={size}"):
        _, cli = serve(SLURM)
        remote = cli.json(CV)
    assert_same_report(remote, local.json(CV))
    placements = cli.job(remote["job"])["placements"]
    assert [each["attempt"] for each in placements] == [1] * 6
    assert any("_" in each["id"] for each in placements) == (size > 0)


def test_a_drained_partition_is_waited_for(serve):
    _, cli = serve(SLURM)
    with changed("scontrol update PartitionName=main", "State", "DRAIN", "UP"):
        job = cli.id("submit t.svm --lambda 0.1")
        wait_until(lambda: "inactive or drain" in states(cli, job))
    assert cli.json(f"watch {job}")["intercept"] == approx(0.75)


def test_a_submit_limit_below_one_jobs_tasks_is_waited_for(serve, local):
    server, cli = serve(SLURM)
    with changed("sacctmgr -i modify qos normal set", "MaxSubmitJobsPerUser", 4, -1):
        wait_until(
            lambda: any("MaxSubmitJobsPU=4" in word for word in slurm("scontrol show assoc_mgr"))
        )
        jobs = [cli.id(f"{CV} --detach") for _ in range(3)]
        for job in jobs:
            assert_same_report(cli.json(f"watch {job}"), local.json(CV))
    assert "QOSMaxSubmitJobPerUserLimit" in server.log


def test_a_limit_that_does_not_pass_fails_the_job(serve):
    _, cli = serve(f"{SLURM} --slurm-time 10")
    with changed("sacctmgr -i modify qos normal set Flags=DenyOnLimit", "MaxWall", 5, -1):
        wait_until(lambda: "MaxWallPJ=5" in slurm("scontrol show assoc_mgr"))
        assert "QOSMaxWallDurationPerJobLimit" in cli.run("solve t.svm", status=1).stderr


def preempt(_task):
    subprocess.run(
        ["sbatch", "-purgent", "-N2", "--exclusive", "--mem=1", "-o/dev/null", "--wrap=true"],
        check=True,
    )


def requeue(task):
    slurm(f"scontrol update JobId={task} Requeue=1")
    slurm(f"scontrol requeue {task}")
    wait_until(lambda: slurm(f"squeue -h -j {task} -o %t") == ["PD"])
    # It would otherwise wait for two minutes.
    slurm(f"scontrol update JobId={task} StartTime=now")


def time_out(task):
    slurm(f"scontrol update JobId={task} EndTime=now+1")


@pytest.mark.parametrize("interrupt", [preempt, requeue, time_out])
def test_an_interrupted_path_goes_on_from_its_checkpoint(serve, local, interrupt):
    command = f"path {STEPS} 500 --count 40"
    _, cli = serve(f"{SLURM} --max-crashes 1")
    job = cli.id(f"{command} --detach")
    wait_until(
        lambda: cli.job(job).get("iterations", 0) > 5000 and cli.job(job)["placements"][0]["id"]
    )
    task = cli.job(job)["placements"][0]["id"]
    # It must not finish while Slurm gets round to it, which for a time-out takes up to 30 s.
    slurm(f"scancel --full --signal=STOP {task}")
    interrupt(task)
    result, steps = cli.progress(f"watch {job}", status=1)
    expected = local.json(command, status=1)
    assert [each["objective"] for each in result["solutions"]] == approx(
        [each["objective"] for each in expected["solutions"]], rel=1e-9
    )
    assert len(submissions(job)) == (1 if interrupt is requeue else 2)
    assert [step["lambda_index"] for step in steps].count(1) == 500


def test_workers_ignore_a_proxy_and_say_why_they_fail_if_told_to_use_it(serve):
    """The proxy's port refuses connections. The workers get an address that does not look like
    loopback, for which no client would use a proxy."""
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        port = closed.getsockname()[1]
        proxy = dict.fromkeys(["https_proxy", "grpc_proxy"], f"http://127.0.0.1:{port}")
        for worker, status in (("", 0), ("--use-proxy --patience 1", 1)):
            flags = f"{SLURM} --max-crashes 1 --slurm-worker '{BIN}/scnpg-worker {worker}'"
            server, cli = serve(flags, no_proxy="", **proxy)
            assert server.stop() == 0
            server.flags += (
                f" --worker-address {server.address.replace('127.0.0.1', '[::ffff:127.0.0.1]')}"
            )
            server.start()
            done = cli.run("solve t.svm", status)
        assert "its last words were: scnpg-worker: lost the server" in done.stderr


def test_a_cluster_that_is_named_is_asked_by_name(serve, local):
    _, cli = serve(f"{SLURM} --slurm-option=--clusters=test", SBATCH_WAIT=1, SBATCH_ARRAY_INX="0-3")
    assert_same_report(cli.json(CV), local.json(CV))
    job = cli.id(f"submit {ENDLESS} --threads 64")
    wait_until(lambda: "PENDING (PartitionConfig)" in states(cli, job))
    assert len(submissions(job)) == 1
    cli.run(f"cancel {job}")


def test_one_users_flood_leaves_slurms_queue_short_for_the_next(serve, folder):
    department = Department(serve, folder, {"ann": "", "bo": ""}, SLURM)
    ann, bo = department["ann"], department["bo"]
    hers = [ann.id(f"submit {ENDLESS}") for _ in range(20)]
    wait_until(lambda: sorted(slurm("squeue -h -o %t")) == ["PD"] * 4 + ["R"] * 4)
    assert "wait for nodes" in ann.job(hers[-1])["waiting_reason"]
    his = bo.id("submit t.svm")
    wait_until(lambda: submissions(his))
    for job in hers[:5]:
        ann.run(f"cancel {job}")
    bo.run(f"watch {his}")
    for job in reversed(hers):
        ann.run(f"cancel {job}")
