"""The file of users, their limits, and what the log and the metrics say of them."""

import hashlib
import re
import signal
import subprocess
from http.client import HTTPConnection, IncompleteRead
from pathlib import Path

import pytest

from department import Department, token_of
from harness import BIN, ENDLESS, PATIENCE, Cli, run_tool, start_endless, wait_until

USERS = {"root": "admin", "ann": ""}


@pytest.fixture
def department(serve, folder):
    return Department(serve, folder, USERS)


def test_a_new_token_works_and_a_removed_one_fails_at_the_next_call(department):
    digest = hashlib.sha256(token_of("bo").encode()).hexdigest()
    for _ in range(20):
        department.file.write_text(f"bo sha256:{digest}\n")
        assert department.api("bo", "GET /status")["user"] == "bo"
        assert department.http("ann", "GET /api/v1/status")[0] == 401
        department.write(USERS)
        assert department.http("bo", "GET /api/v1/status")[0] == 401
    assert "does not accept this token" in department["bo"].run("jobs", status=3).stderr
    hashed = {"Authorization": f"Bearer sha256:{digest}"}
    department.file.write_text(f"bo sha256:{digest}\n")
    assert department.server.get("/api/v1/status", **hashed)[0] == 401


def test_a_removed_token_ends_its_open_streams_and_no_others(department):
    ann, root = department["ann"], department["root"]
    job = start_endless(ann)
    queued = ann.id("submit t.svm")
    browser = HTTPConnection(department.server.http, timeout=PATIENCE)
    headers = {"Authorization": f"Bearer {token_of('ann')}"}
    browser.request("GET", f"/api/v1/jobs/{queued}/events", headers=headers)
    events = browser.getresponse()
    quiet = {"stderr": subprocess.DEVNULL}
    with (
        ann.start(f"watch {queued}") as watch,
        ann.start("upload -") as upload,
        root.start(f"watch {queued}", **quiet) as other,
    ):
        upload.stdin.write("1 1:1\n" * 500_000)
        upload.stdin.flush()
        wait_until(lambda: root.json("status")["streams"]["used"] == 4)
        department.write({"root": "admin share=2"})
        assert watch.wait(PATIENCE) == 3
        assert "no longer accepts this token" in watch.stderr.read()
        with pytest.raises(IncompleteRead):
            events.read()
        wait_until(lambda: root.json("status")["streams"]["used"] == 1)
        upload.communicate(timeout=PATIENCE)
        assert upload.returncode == 3
        # Her jobs go on.
        root.run(f"cancel {job}")
        assert other.wait(PATIENCE) == 0
    browser.close()


def test_a_bad_line_shuts_out_only_its_own_token(department):
    department.write({"root": "admin", "ann": "shares=2"})
    department.server.process.send_signal(signal.SIGHUP)
    department["root"].run("jobs")
    department["ann"].run("jobs", status=3)
    assert re.search(r'"users left out".*line 2: after the token', department.server.log)
    assert token_of("ann") not in department.server.log


def test_a_file_that_stays_away_shuts_out_everyone(department):
    department.file.unlink()
    wait_until(lambda: department.http("root", "GET /metrics")[0] == 401)
    assert department.http(None, "GET /metrics")[0] == 401
    assert "No such file" in department.server.log
    assert "everyone is shut out" in department.server.log
    department.write(USERS)
    department["ann"].run("jobs")


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("# Nobody\n", "--users users", "it has no user"),
        (
            "\nann short\n",
            "--users users",
            "--users users: line 2: its second word: a token must be",
        ),
        ("", "--users absent", "No such file"),
        ("", "--users .", "not a plain file"),
        (f"ann {token_of('ann')}", "--users users --token-file users", "cannot go with --users"),
    ],
)
def test_the_server_does_not_start_on_a_bad_file(folder, text, flags, cause):
    Path("users").write_text(text)
    server = Cli(folder, BIN / "scnpg-server", SCNPG_DATA_DIR="data")
    assert cause in server.run(f"{flags} --listen unix:s --http off", status=2).stderr


def test_a_token_in_the_servers_environment_grants_nothing(serve, folder):
    department = Department(serve, folder, USERS, SCNPG_TOKEN=token_of("old"))
    department["old"].run("jobs", status=3)


def test_queued_jobs_are_limited_for_each_user(department):
    department.write({"root": "admin", "ann": "max-queued=2"})
    ann = department["ann"]
    start_endless(ann)
    first, _ = (ann.id(f"submit {ENDLESS}") for _ in range(2))
    assert "as many queued jobs as you may (2)" in ann.refusal("submit t.svm")
    department["root"].id("submit t.svm")
    (usage,) = ann.json("status")["users"]
    assert (usage["queued_jobs"], usage["running_jobs"]) == ({"used": 2, "limit": 2}, 1)
    ann.run(f"cancel {first}")
    ann.id("submit t.svm")


def test_datasets_and_ended_jobs_count_towards_a_users_storage(department):
    department.write({"root": "admin", "ann": "max-stored=1MB"})
    ann = department["ann"]
    data = "synthetic:gauss,rows=100,features=500,seed="
    assert "you may store 1" in ann.refusal("submit synthetic:gauss,rows=400,features=2000")
    # Data that was sent only for a job makes way.
    for seed in range(4):
        ann.run(f"solve {data}{seed}")
    assert len(ann.json("datasets")) == 2
    department["root"].run("solve synthetic:gauss,rows=400,features=2000")

    job = ann.json(f"solve {data}0 --method pg --step 1e-3 --max-iterations 20000", status=1)["job"]
    assert ann.json("status")["users"][0]["stored_bytes"]["used"] > 2**20
    assert "your ended jobs 1." in ann.refusal("upload t.svm")
    assert "your ended jobs 1." in ann.refusal("solve t.svm")
    ann.run(f"delete {job}")
    ann.run("solve t.svm")


def test_the_log_the_metrics_and_the_status_name_the_user(department):
    ann = department["ann"]
    job = ann.json("solve t.svm")["job"]
    for command in ("pin", "delete"):
        ann.run(f"{command} {job}")
    running = start_endless(ann)
    for event in ("dataset stored", "job queued", "job ended", "job pinned", "job deleted"):
        assert re.search(f'event="{event}" \\S+ user="ann"', department.server.log), event
    status, metrics = department.http("root", "GET /metrics")
    assert status == 200
    for series in (
        'scnpg_calls_total{code="OK",method="SubmitJob",user="ann"} 2',
        'scnpg_runs_total{state="succeeded",user="ann"} 1',
        'scnpg_user_jobs{state="running",user="ann"} 1',
        f'scnpg_job_kkt{{job_id="{running}",user="ann"}}',
        'scnpg_user_worker_seconds_total{user="root"} 0',
    ):
        assert series in metrics
    assert re.search(r"User +ann\n", ann.run("status").stdout)
    assert [user["name"] for user in department["root"].json("status")["users"]] == ["ann", "root"]


def test_owners_outlast_a_restart_a_recovery_and_a_time_without_users(department):
    server = department.server
    job = department["ann"].json("solve t.svm")["job"]
    with_users = server.flags
    assert server.stop() == 0
    run_tool(server.data, "--recover")
    server.flags = ""
    server.start()
    anyone = Cli(department.folder, SCNPG_SERVER=server.address)
    assert anyone.job(job)["owner"] == "ann"
    assert "every caller sees all users' work" in server.log
    ownerless = anyone.json("solve t.svm")["job"]
    assert server.stop() == 0
    server.flags = with_users
    server.start()
    assert [job["id"] for job in department["ann"].json("jobs")] == [job]
    assert len(department["ann"].json("datasets")) == 1
    assert "owner" not in department["root"].job(ownerless)
