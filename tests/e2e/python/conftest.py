import os

import pytest

import scnpg
from harness import BIN


@pytest.fixture(autouse=True)
def surroundings(folder, monkeypatch):
    """No server is named, and scnpg-server is on PATH."""
    for name in [name for name in os.environ if name.startswith("SCNPG_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PATH", str(BIN), prepend=os.pathsep)
    monkeypatch.setenv("MPLBACKEND", "agg")


@pytest.fixture
def client(server):
    with scnpg.Client(server.address) as client:
        yield client


@pytest.fixture
def endless():
    """The arguments of a job that runs until it is stopped."""
    data = scnpg.Synthetic("gauss", rows=400, features=2000)
    return {"data": data, "method": "pg", "step": 1e-3, "max_iterations": 10**15}
