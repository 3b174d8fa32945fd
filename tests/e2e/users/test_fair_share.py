"""How users take turns on the workers. Times are compared only with each other."""

from datetime import datetime

import pytest
from pytest import approx

from department import Department
from harness import ENDLESS, PATIENCE, parse_json, start_endless, wait_until

USERS = {"root": "admin", "ann": "share=2", "bo": ""}
# Its thousand lambdas would take hours.
LONG = "synthetic:gauss,rows=400,features=2000 --method pg --step 1e-3 --count 1000"


@pytest.fixture
def department(serve, folder):
    return Department(serve, folder, USERS)


def flood(department, user, count, iterations, priority=0):
    """Queues jobs that each run for so many iterations."""
    spec = {
        "dataset": {"synthetic": {"gauss": {}, "row_count": 200, "feature_count": 1000}},
        "options": {
            "method": "METHOD_PG",
            "parameters": {"step": 1e-3},
            "stop": {"max_iterations": iterations},
        },
        "priority": priority,
    }
    return [department.api(user, "POST /jobs", {"spec": spec})["id"] for _ in range(count)]


def records(department, state):
    jobs = department.api("root", f"GET /jobs?page_size=1000&state=JOB_STATE_{state}")["jobs"]
    for job in jobs:
        for key in {"create_time", "start_time", "end_time"} & job.keys():
            job[key] = datetime.fromisoformat(job[key]).timestamp()
    return jobs


def test_a_newcomer_waits_for_one_job_and_not_for_five_hundred(department):
    ann, bo = department["ann"], department["bo"]
    first = start_endless(ann)
    hers = flood(department, "ann", 500, 10**12, priority=1000)
    his = bo.id("submit t.svm --priority -1000")
    assert (bo.job(his)["queue_position"], bo.job(his)["waiting_reason"]) == (
        1,
        "all workers are busy",
    )
    assert f"{his} waits: all workers are busy." in bo.run("jobs").stdout
    reasons = [department.api("ann", f"GET /jobs/{job}")["waiting_reason"] for job in hers[:2]]
    assert reasons == [
        "it is another user's turn, and all workers are busy",
        "other jobs of the same user come first, and all workers are busy",
    ]
    ann.run(f"cancel {first}")
    bo.run(f"watch {his}")
    assert len(records(department, "QUEUED")) >= 499


def test_priority_orders_a_users_own_jobs(department):
    first = start_endless(department["ann"])
    jobs = [department["bo"].id(f"submit t.svm --priority {priority}") for priority in (0, 5, 2)]
    department["ann"].run(f"cancel {first}")
    department["bo"].run(f"watch {jobs[0]}")
    ended = sorted(records(department, "SUCCEEDED"), key=lambda job: job["start_time"])
    assert [job["spec"]["priority"] for job in ended] == [5, 2, 0]


def test_shares_of_two_to_one_divide_the_time_so_whatever_a_job_takes(department):
    first = start_endless(department["root"])
    # A job's own times leave out the storing of its result, so no job may be very short.
    flood(department, "ann", 500, 2000)
    flood(department, "bo", 500, 1200)
    department["root"].run(f"cancel {first}")

    def seconds():
        used = {"ann": 0, "bo": 0}
        for job in records(department, "SUCCEEDED"):
            used[job["owner"]] += job["end_time"] - job["start_time"]
        return used

    wait_until(
        lambda: (
            sum(
                user["worker_seconds"]
                for user in department.api("root", "GET /status")["users"][:2]
            )
            > 8
        )
    )
    used = seconds()
    assert {job["owner"] for job in records(department, "QUEUED")} == {"ann", "bo"}
    assert used["ann"] / used["bo"] == approx(2, rel=0.1)


@pytest.mark.parametrize("task", ["path", "cv --threads 2", "stability"])
def test_a_long_task_gives_way_and_goes_on(serve, folder, task):
    department = Department(serve, folder, USERS, "--workers 2")
    ann, bo = department["ann"], department["bo"]
    hers = ann.id(f"{task} {LONG} --detach")
    wait_until(lambda: ann.job(hers).get("iterations"))
    bo.run("solve t.svm --threads 2")

    his = start_endless(bo, "--threads 2")
    assert "given way to another user's job" in ann.job(hers)["waiting_reason"]
    assert "running, paused" in ann.run("jobs").stdout
    assert bo.json("status")["workers"]["used"] == 2
    paused_at = ann.job(hers)["iterations"]
    bo.run(f"cancel {his}")
    wait_until(lambda: ann.job(hers)["iterations"] > paused_at + 10)
    assert ann.job(hers)["attempt"] == 1


def test_a_pause_changes_no_digit_and_costs_no_time_of_the_limit(department, local):
    ann, bo = department["ann"], department["bo"]
    command = (
        "cv synthetic:gauss,rows=200,features=1000 --method pg --step 1e-3 --max-iterations 2000 "
        "--penalty mcp --count 5 --folds 2"
    )
    alone = local.json(command, status=1)
    limit = 3 * alone["solve_seconds"] + 2
    hers = ann.id(f"{command} --time-limit {limit} --detach")
    his = start_endless(bo)
    assert "waiting_reason" in ann.job(hers)
    wait_until(lambda: bo.json("status")["users"][0]["worker_seconds"] > limit)
    bo.run(f"cancel {his}")
    paused = ann.json(f"watch {hers}", status=1)
    assert paused["solve_seconds"] < limit
    for key in ("termination", "objective", "coefficients", "cv_mean"):
        assert paused[key] == alone[key]


@pytest.mark.parametrize("ending", ["cancel", "delete", "stop", "kill"])
def test_a_paused_job_can_be_ended_and_outlasts_its_server(department, ending):
    ann, bo = department["ann"], department["bo"]
    hers = ann.id(f"path {LONG} --detach")
    wait_until(lambda: ann.job(hers).get("iterations"))
    his = start_endless(bo)
    if ending == "cancel":
        with ann.start(f"watch {hers} --json") as watch:
            ann.run(f"cancel {hers}")
            assert parse_json(watch.communicate(timeout=PATIENCE)[0])["termination"] == "cancelled"
    elif ending == "delete":
        ann.run(f"delete {hers}")
        wait_until(lambda: "job ended" in department.server.log)
    else:
        getattr(department.server, ending)()
        assert "still busy" not in department.server.log
        department.server.start()
    bo.run(f"cancel {his}")
    if ending in ("stop", "kill"):
        wait_until(lambda: ann.job(hers)["attempt"] == 2)
        ann.run(f"cancel {hers}")
    bo.run("solve t.svm")
    wait_until(lambda: bo.json("status")["workers"]["used"] == 0)


def test_without_users_nothing_gives_way_and_a_job_says_why_it_waits(remote):
    remote.id(f"path {LONG} --detach")
    first, second = (remote.id(f"submit {ENDLESS}") for _ in range(2))
    assert remote.job(first)["waiting_reason"] == "all workers are busy"
    assert remote.job(second)["waiting_reason"].startswith("earlier jobs come first")
    assert not {"user", "users"} & remote.json("status").keys()
