"""Nothing that a server has acknowledged is lost to a kill, a power cut or a failing disk.

The real server runs with a preloaded library that can make any one write, sync or rename fail or
kill the process, and that records what has been synced. A simulated power cut leaves that, and a
random part of the rest. A client keeps account of all that was acknowledged, and checks it after
each start. `tests/run` takes a seeded slice of the trials in this folder. `tests/run faults` takes
about 20 minutes for all: 2,000 kills, 1,000 power cuts, 1,000 flipped bits or cut files, and a
failure at each write of a run and of an upgrade."""

import contextlib
import errno
import random
import shutil
import threading

import pytest
from ledger import Ledger, Refused, ended, upload

from harness import run_tool


def audit(machine, ledger):
    assert machine.start(), machine.refusal
    ledger.audit(machine.server)
    assert "No damage" in run_tool(machine.data, "--check").stdout


@pytest.mark.parametrize(("crash", "rounds"), [("kill", 2000), ("power cut", 1000)])
def test_crashes_at_random_moments(machine, in_full, crash, rounds):
    rng, ledger = random.Random(crash), Ledger()
    for _ in range(rounds if in_full else 30):
        # A kill at a change can come during the start, and one by the clock between changes.
        if rng.random() < 0.5:
            if machine.start(at=rng.randrange(1, rng.choice([30, 600]))):
                ledger.work_until_gone(machine.server, rng)
        else:
            audit(machine, ledger)
            timer = threading.Timer(rng.uniform(0, 0.1), machine.server.process.kill)
            timer.start()
            ledger.work_until_gone(machine.server, rng)
            timer.join()
        machine.kill() if crash == "kill" else machine.cut_power(rng)
    audit(machine, ledger)
    assert ledger.acknowledged > 30
    print(f"{ledger.acknowledged} calls were acknowledged.")


def errands(machine, ledger):
    """Each kind of change, in a fixed order. Any call may be refused."""
    server, rng = machine.server, random.Random(1)
    steps = [ledger.upload, ledger.upload, "solve", "path", "cv", ledger.cancel, ledger.delete_job]
    for step in [*steps, ledger.delete_dataset, ledger.upload, "solve"]:
        with contextlib.suppress(Refused):
            if isinstance(step, str):
                if ledger.datasets:
                    ledger.submit(server, rng, step)
                    ended(server, list(ledger.jobs)[-1])
            elif step == ledger.upload or (ledger.jobs and ledger.datasets):
                step(server, rng)


@pytest.mark.parametrize("error", [errno.EIO, errno.ENOSPC], ids=errno.errorcode.get)
def test_a_failure_at_each_write_and_sync(machine, in_full, error):
    """The power is cut afterwards, which shows a failure that the server has overlooked."""
    assert machine.start()
    errands(machine, Ledger())
    changes = range(1, machine.changes + 1)
    machine.kill()
    rng = random.Random(error)
    for at in changes if in_full else rng.sample(changes, 15):
        print("The change that fails:", at)
        shutil.rmtree(machine.data)
        ledger = Ledger()
        if machine.start(at, error):
            errands(machine, ledger)
            assert machine.server.process.poll() is None
        else:
            assert machine.refusal.status == 1, machine.refusal
        machine.cut_power(rng)
        audit(machine, ledger)
        machine.kill()
    print(f"There were {len(changes)} changes.")


@pytest.mark.parametrize("luck", range(4))
def test_a_job_that_follows_a_failed_sync_outlasts_a_power_cut(machine, luck):
    """The log then has a hole on the disk, though later syncs succeed."""
    rng, ledger = random.Random(luck), Ledger()
    assert machine.start()
    ledger.upload(machine.server, rng)
    machine.kill()
    # Finding a dataset ends with a sync, and a second start makes the same changes again.
    shutil.copytree(machine.data, machine.folder / "before")
    assert machine.start()
    upload(machine.server, *ledger.datasets)
    last = machine.changes
    machine.kill()
    shutil.rmtree(machine.data)
    (machine.folder / "before").rename(machine.data)

    assert machine.start(last, errno.EIO)
    with pytest.raises(Refused, match="cannot sync"):
        upload(machine.server, *ledger.datasets)
    ledger.submit(machine.server, rng, "solve")
    machine.cut_power(rng)
    audit(machine, ledger)
