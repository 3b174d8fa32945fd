import os

import pytest
from fake_slurm import FakeSlurm

from harness import BIN


@pytest.fixture
def slurm(folder):
    return FakeSlurm(folder / "slurm")


@pytest.fixture
def launch(serve, slurm, folder):
    def start(flags="", worker_flags="", **settings):
        worker = f"{BIN}/scnpg-worker --patience 60 --cache-dir {folder}/cache {worker_flags}"
        path = f"{slurm.folder}/bin:{os.environ['PATH']}"
        flags = f"--executor slurm --slurm-poll 50ms --slurm-worker '{worker}' {flags}"
        return serve(flags, PATH=path, **settings)

    return start
