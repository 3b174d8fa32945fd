"""The private server that estimators share. Each test has an interpreter of its own."""

import subprocess
import sys
from pathlib import Path
from textwrap import dedent

from harness import PATIENCE, wait_until

PRELUDE = """
import concurrent.futures, glob, multiprocessing, os, signal
import joblib, numpy as np, scnpg

def fit(_=None):
    model = scnpg.SparseRegressor(alpha=0.1).fit([[1], [2], [3], [4], [5]], [2, 3, 4, 5, 7])
    return round(model.intercept_, 6)

def servers():
    found = []
    for file in glob.glob("/proc/[0-9]*/stat"):
        try:
            number, name, state, parent = open(file).read().split()[:4]
        except OSError:
            continue
        if (name, parent) == ("(scnpg-server)", str(os.getpid())) and state != "Z":
            found.append(int(number))
    return found
"""


def run(script):
    command = [sys.executable, "-u", "-c", PRELUDE + dedent(script)]
    done = subprocess.run(command, capture_output=True, text=True, check=False, timeout=PATIENCE)
    assert (done.returncode, "Traceback" in done.stderr) == (0, False), done.stderr
    return done.stdout.splitlines()


def test_fits_and_threads_share_one_that_ends_with_the_process():
    answers, server = run("""
        with concurrent.futures.ThreadPoolExecutor(4) as pool:
            print(set(pool.map(fit, range(20))))
        print(*servers())
    """)
    assert answers == "{0.75}"
    wait_until(lambda: not Path("/proc", str(int(server))).exists())


def test_one_that_was_killed_is_replaced():
    assert run("""
        fit()
        (server,) = servers()
        os.kill(server, signal.SIGKILL)
        os.waitid(os.P_PID, server, os.WEXITED | os.WNOWAIT)
        print(fit(), len(servers()))
    """) == ["0.75 1"]


def test_much_data_does_not_stay_in_its_memory():
    assert run("""
        x = np.random.default_rng(0).random((100_000, 90))
        scnpg.SparseRegressor(alpha=1).fit(x, x[:, 0])
        print(len(servers()), fit(), len(servers()))
    """) == ["0 0.75 1"]


def test_forked_children_and_joblibs_workers_fit_beside_their_parent():
    assert run("""
        fit()
        before = servers()
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(set(pool.map(fit, range(6))))
        for backend in ("loky", "multiprocessing", "threading"):
            print(set(joblib.Parallel(2, backend)(map(joblib.delayed(fit), range(6)))))
        print(fit(), servers() == before)
    """) == [*["{0.75}"] * 4, "0.75 True"]
