"""The upgrade of a released data folder is all or nothing, whatever stops it."""

import errno
import json
import random
import shutil

import pytest
from ledger import call

from harness import ROOT, RefusedToStart, Server, run_tool

RELEASED = ROOT / "tests/e2e/compatibility/releases/8b78466"
FLAGS = "--retention inf"


def lay_out(data):
    shutil.rmtree(data, ignore_errors=True)
    shutil.copytree(RELEASED / "data", data)


def results(server):
    jobs = json.loads((RELEASED / "jobs.json").read_text())
    return [call(server, "GET", f"/jobs/{id}/result") for id in jobs if "result" in jobs[id]]


def test_crashes_and_failures_during_the_upgrade_lose_nothing(machine, in_full):
    machine.flags = FLAGS
    lay_out(machine.data)
    assert machine.start()
    changes, expected = range(1, machine.changes + 1), results(machine.server)
    machine.kill()
    rng = random.Random(0)
    for at in changes if in_full else rng.sample(changes, 12):
        print("The change that goes wrong:", at)
        lay_out(machine.data)
        machine.start(at, rng.choice([0, 0, errno.ENOSPC, errno.EIO]))
        rng.choice([machine.kill, lambda: machine.cut_power(rng)])()
        assert machine.start(), machine.refusal
        assert results(machine.server) == expected
        machine.kill()
        run_tool(machine.data, "--check")
    print(f"There were {len(changes)} changes.")


def test_checking_and_backing_up_do_not_upgrade(tmp_path):
    lay_out(tmp_path / "data")
    run_tool(tmp_path / "data", "--backup", tmp_path / "copy")
    for name in ("data", "copy"):
        assert "have no checksums" in run_tool(tmp_path / name, "--check").stdout


def test_an_upload_that_a_crash_of_the_release_interrupted_blocks_no_start(tmp_path):
    lay_out(tmp_path / "data")
    (tmp_path / "data/datasets/ds-01").write_text("named, and without a row")
    (tmp_path / "data/datasets/ds-02").write_text("a second one is no accident")
    with pytest.raises(RefusedToStart, match="older than the datasets"):
        Server(tmp_path, FLAGS)

    lay_out(tmp_path / "data")
    (tmp_path / "data/datasets/ds-01").write_text("named, and without a row")
    assert Server(tmp_path, FLAGS).stop() == 0
    assert (tmp_path / "data/datasets/ds-01.unlisted").exists()
