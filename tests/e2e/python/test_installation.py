"""The package installs by itself, outside the checkout."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from harness import ROOT, SANITIZED

pytestmark = pytest.mark.skipif(SANITIZED, reason="it tests no more of the server")

PROBE = """
import importlib.resources, importlib.util, scnpg
assert importlib.resources.files("scnpg").joinpath("py.typed").is_file()
assert not any(map(importlib.util.find_spec, ["scipy", "pandas", "sklearn", "tqdm", "grpc_tools"]))
try:
    scnpg.SparseRegressor
except ImportError as error:
    print(error)
with scnpg.Client() as client:
    print(round(client.solve([[1], [2], [3], [4], [5]], [2, 3, 4, 5, 7], lambda_=0.1).intercept, 6))
"""


def run(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    """What pip is given for each way to install."""
    folder = tmp_path_factory.mktemp("sources")
    for part in ("client/python", "proto"):
        ignore = shutil.ignore_patterns("*_pb2*", "__pycache__")
        shutil.copytree(ROOT / part, folder / "repository" / part, ignore=ignore)
    git = [
        "git",
        "-C",
        folder / "repository",
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@localhost",
    ]
    for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message", "All"]):
        run(*git, *words)
    run(sys.executable, "-m", "build", "--outdir", folder, folder / "repository/client/python")
    return {
        "wheel": next(folder.glob("*.whl")),
        "sdist": next(folder.glob("*.tar.gz")),
        "git": f"git+file://{folder}/repository#subdirectory=client/python",
    }


@pytest.mark.parametrize("way", ["wheel", "sdist", "git"])
def test_a_new_environment_solves_a_problem(sources, way):
    run(sys.executable, "-m", "venv", "--without-pip", "new")
    python = Path("new/bin/python").absolute()
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-compile", sources[way])
    hint, intercept = run(python, "-c", PROBE).splitlines()
    assert ("pip install scikit-learn" in hint, intercept) == (True, "0.75")
