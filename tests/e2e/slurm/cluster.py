"""Slurm's own commands, as its operator would use them."""

import contextlib
import subprocess
from pathlib import Path

import pytest

# It takes some seconds, and the same number of iterations wherever it runs.
SLOW = "synthetic:gauss,rows=400,features=2000 --method pg --step 1e-3 --max-iterations 20000"


def slurm(line):
    return subprocess.check_output(line.split(), text=True).split()


def worker_of(cli, job):
    """The process of a job's one task."""
    (placement,) = cli.job(job)["placements"]
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):  # Some other process has ended meanwhile.
            is_worker = (process / "comm").read_text() == "scnpg-worker\n"
            if (
                is_worker
                and f"SLURM_JOB_ID={placement['id']}\0" in (process / "environ").read_text()
            ):
                return int(process.name)
    pytest.fail("the job has no worker")


def submissions(job):
    return [name for name in slurm("squeue -h -r -t all -o %j") if job in name]
