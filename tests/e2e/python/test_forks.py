"""Clients and private servers in forked processes. Each test has an interpreter of its own."""

import subprocess
import sys
from pathlib import Path
from textwrap import dedent

import pytest

from harness import PATIENCE, wait_until

PRELUDE = f"""
import multiprocessing, os, signal, sys, threading, warnings
import scnpg

warnings.simplefilter("error", ResourceWarning)
client = scnpg.Client()

def solve(client=client):
    return round(client.solve("t.svm", lambda_=0.1).intercept, 6)

def submit_endless():
    data = scnpg.Synthetic("gauss", rows=400, features=2000)
    return client.submit(data, method="pg", step=1e-3, max_iterations=10**15)

def in_child(work):
    if (child := os.fork()) == 0:
        signal.alarm({PATIENCE // 2})
        try:
            print(work())
        except scnpg.Error as error:
            print(error)
        sys.exit()
    assert os.waitpid(child, 0)[1] == 0
"""


def run(script):
    """The lines that it prints."""
    command = [sys.executable, "-u", "-c", PRELUDE + dedent(script)]
    done = subprocess.run(command, capture_output=True, text=True, check=False, timeout=PATIENCE)
    assert done.returncode == 0, done.stderr
    assert "Traceback" not in done.stderr
    return done.stdout.splitlines()


@pytest.mark.parametrize("work", ["lambda: None", "client.close"])
def test_a_child_that_ends_leaves_the_server_to_its_parent(work):
    lines = run(f"""
        solve()
        in_child({work})
        with scnpg.Client(client.address) as newcomer:
            print(solve(), solve(newcomer))
        print(client.address.removeprefix("unix:"))
    """)
    assert lines[1] == "0.75 0.75"
    assert not Path(lines[2]).parent.exists()


def test_a_child_can_use_what_it_inherits_or_a_client_of_its_own():
    lines = run("""
        job = client.submit("t.svm", lambda_=0.1)
        in_child(lambda: round(job.result().intercept, 6))
        in_child(solve)
        in_child(lambda: solve(scnpg.Client()))
        def task(_):
            return solve()
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(*pool.map(task, range(3)), solve(), sep="\\n")
    """)
    assert lines == ["0.75"] * 7


def test_a_child_forked_during_a_watch_is_refused_and_the_watch_goes_on():
    *refusals, parent = run("""
        job = submit_endless()
        watch = job.watch()
        next(watch)
        for work in (solve, scnpg.Client, lambda: list(watch)):
            in_child(work)
        job.cancel()
        steps = [step.iteration for step in watch]
        print(steps == list(range(2, len(steps) + 2)), job.state, solve())
    """)
    assert len(refusals) == 3
    assert all("forked while its parent was in a call" in line for line in refusals)
    assert parent == "True cancelled 0.75"


def test_a_child_forked_during_a_call_on_another_thread_is_refused_and_can_close():
    refusal, *rest = run("""
        job, begun = submit_endless(), threading.Event()
        watcher = threading.Thread(target=lambda: [begun.set() for _ in job.watch()])
        watcher.start()
        begun.wait()
        in_child(solve)
        in_child(client.close)
        job.cancel()
        watcher.join()
        in_child(solve)
    """)
    assert "'spawn'" in refusal
    assert rest == ["None", "0.75"]


def test_a_child_does_not_keep_the_server_of_a_killed_parent_alive():
    script = """
        if os.fork() == 0:
            print(client.address.removeprefix("unix:"))
            sys.stdin.read()
            os._exit(0)
        sys.stdin.read()
    """
    command = [sys.executable, "-u", "-c", PRELUDE + dedent(script)]
    pipes = dict.fromkeys(["stdin", "stdout"], subprocess.PIPE)
    with subprocess.Popen(command, text=True, **pipes) as parent:
        socket = Path(parent.stdout.readline().strip())
        assert socket.is_socket()
        parent.kill()
        wait_until(lambda: not socket.parent.exists())
