"""Owners, waiting, limits and removed tokens."""

import contextlib
import io
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import pytest

import scnpg
from department import Department, token_of
from harness import PATIENCE, Cli, Server, wait_until
from problems import generate

USERS = {"alice": "max-queued=1", "bob": "", "carol": "max-stored=100", "root": "admin"}
A, Y = generate()

Clients = dict[str, scnpg.Client]


@pytest.fixture
def department(serve: Callable[[str], tuple[Server, Cli]], folder: Path) -> Department:
    return Department(serve, folder, USERS)


@pytest.fixture
def users(department: Department) -> Iterator[Clients]:
    with contextlib.ExitStack() as stack:
        yield {
            name: stack.enter_context(scnpg.Client(department.server.address, token=token_of(name)))
            for name in USERS
        }


def calls(department: Department, method: str, code: str) -> int:
    """How many calls have ended so, by the server's count."""
    _, text = department.http("root", "GET /metrics")
    lines = [line for line in text.splitlines() if line.startswith("scnpg_calls_total{")]
    return sum(int(line.split()[-1]) for line in lines if method in line and code in line)


def start(client: scnpg.Client, arguments: dict[str, Any]) -> scnpg.Job:
    job = client.submit(**arguments)
    wait_until(lambda: job.state == "running")
    return job


def test_jobs_and_datasets_name_their_owner(users: Clients) -> None:
    data = users["alice"].upload(A, Y)
    job = users["alice"].submit(data)
    assert (data.owner, job.owner) == ("alice", "alice")
    assert pickle.loads(pickle.dumps(data)).owner == "alice"
    assert [each.owner for each in users["root"].datasets()] == ["alice"]
    assert "owned by alice" in repr(users["root"].jobs())
    assert (users["bob"].jobs(), users["bob"].datasets()) == ([], [])
    with pytest.raises(scnpg.NotFoundError):
        users["bob"].job(job.id)


def test_without_users_there_is_a_reason_but_no_owner(
    serve: Callable[[], tuple[Server, Cli]], endless: dict[str, Any]
) -> None:
    with scnpg.Client(serve()[0].address) as client:
        running, data = start(client, endless), client.upload(A, Y)
        queued = client.submit(data)
        assert (data.owner, queued.owner, running.waiting_reason) == (None, None, None)
        assert "busy" in queued.waiting_reason
        running.cancel()
        queued.result()
        assert queued.waiting_reason is None


def test_the_progress_display_says_why_a_job_is_queued(
    users: Clients, endless: dict[str, Any]
) -> None:
    running = start(users["bob"], endless)
    job = users["alice"].submit(A, Y, task="path", count=5)
    reason = job.waiting_reason
    with contextlib.redirect_stderr(io.StringIO()) as shown, ThreadPoolExecutor() as pool:
        waiting = pool.submit(job.result, progress=True)
        try:
            wait_until(lambda: f"waiting: {reason}" in shown.getvalue())
        finally:
            running.cancel()
        waiting.result(PATIENCE)
    last = shown.getvalue().rpartition("\r")[2]
    assert ("5/5" in last, "kkt=" in last, "waiting" in last) == (True, True, False)


@pytest.mark.filterwarnings("ignore::scnpg.ConvergenceWarning", "ignore::scnpg.FitWarning")
def test_a_paused_job_says_so_until_it_goes_on(users: Clients, endless: dict[str, Any]) -> None:
    job = start(users["alice"], endless | {"task": "path", "count": 10_000, "max_iterations": 300})
    with contextlib.redirect_stderr(io.StringIO()) as shown, ThreadPoolExecutor() as pool:

        def line() -> str:
            return shown.getvalue().rpartition("\r")[2]

        waiting = pool.submit(users["alice"].job(job.id).result, progress=True)
        try:
            rival = start(users["bob"], endless)
            assert (job.state, "given way" in job.waiting_reason) == ("running", True)
            wait_until(lambda: "given way" in line())
            rival.cancel()
            wait_until(lambda: "kkt=" in line())
            assert job.waiting_reason is None
        finally:
            job.cancel()
        waiting.result(PATIENCE)


def test_a_full_queue_is_refused_once(
    department: Department, users: Clients, endless: dict[str, Any]
) -> None:
    start(users["alice"], endless)
    users["alice"].submit(A, Y)
    with pytest.raises(scnpg.RefusedError, match="as many queued jobs as you may") as caught:
        users["alice"].solve(A, Y)
    assert caught.value.reason == "OVER_QUOTA"
    assert wait_until(lambda: calls(department, "SubmitJob", "RESOURCE_EXHAUSTED")) == 1


def test_too_much_data_is_refused_once(department: Department, users: Clients) -> None:
    with pytest.raises(scnpg.RefusedError, match="you may store 100 bytes") as caught:
        users["carol"].solve(A, Y)
    assert caught.value.reason == "OVER_QUOTA"
    assert wait_until(lambda: calls(department, "UploadDataset", "RESOURCE_EXHAUSTED")) == 1


def test_a_removed_token_ends_a_watch_for_good(
    department: Department, users: Clients, endless: dict[str, Any]
) -> None:
    job = users["alice"].submit(**endless)
    steps = job.watch()
    next(steps)
    department.write({"root": "admin"})
    with pytest.raises(scnpg.UnauthenticatedError, match="token"):
        list(steps)
    assert wait_until(lambda: calls(department, "WatchJob", "UNAUTHENTICATED")) == 1
    assert users["root"].job(job.id).state == "running"
