import os
from pathlib import Path

import pytest

pytest.register_assert_rewrite("harness")

from harness import ROOT, Cli, Server  # noqa: E402 - it must follow the line above
from problems import TABLE, write_libsvm  # noqa: E402


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder of the test and of its commands. It holds the table as t.svm."""
    monkeypatch.chdir(tmp_path)
    write_libsvm("t.svm", *TABLE)
    return tmp_path


@pytest.fixture
def local(folder):
    """Names no server. Use it only for commands that start a private one, or that need none."""
    return Cli(folder, TERM="xterm")


@pytest.fixture
def server(tmp_path_factory):
    """A fresh server, which must still be up at the end of the test and then stop cleanly."""
    server = Server(tmp_path_factory.mktemp("server"))
    yield server
    crashed = server.process.poll() is not None
    assert (server.stop(), crashed) == (0, False)


@pytest.fixture
def remote(folder, server):
    return Cli(folder, TERM="xterm", SCNPG_SERVER=server.address)


@pytest.fixture(scope="session")
def public_data():
    """Returns a function that links a public data file into the working folder."""
    data = (ROOT / os.environ.get("SCNPG_TEST_DATA", "../shared/data")).resolve()
    if not data.is_dir():
        pytest.skip(f"there is no public data in {data}; see docs/development.md")

    def link(name):
        assert (data / name).is_file(), f"{data / name} is missing"
        Path(Path(name).name).symlink_to(data / name)
        return Path(name).name

    return link
