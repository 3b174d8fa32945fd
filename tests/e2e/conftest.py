import signal
from pathlib import Path

import pytest

pytest.register_assert_rewrite("choosing", "department", "harness", "routes")

from harness import DATA, Cli, Server  # noqa: E402 - it must follow the line above
from problems import TABLE, write_libsvm  # noqa: E402


def pytest_addoption(parser):
    parser.addoption("--crashes", type=int, default=4, help="how often to kill the server")
    parser.addoption("--all-faults", action="store_true", help="all trials of tests/e2e/faults")


def pytest_configure():
    # A shell starts a background command with SIGINT ignored, and its children inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)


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
def serve(folder, tmp_path_factory):
    """Returns a function that takes `Server`'s options, and gives a fresh server and its client.
    Each server must still be up at the end of the test, and then stop cleanly."""
    servers = []

    def start(*arguments, **options):
        servers.append(Server(tmp_path_factory.mktemp("server"), *arguments, **options))
        return servers[-1], Cli(folder, TERM="xterm", SCNPG_SERVER=servers[-1].address)

    yield start
    endings = [(server.process.poll(), server.stop()) for server in servers]
    assert endings == [(None, 0)] * len(servers), [server.log[-5000:] for server in servers]


@pytest.fixture
def server(serve):
    return serve()[0]


@pytest.fixture
def remote(folder, server):
    return Cli(folder, TERM="xterm", SCNPG_SERVER=server.address)


@pytest.fixture(scope="session")
def public_data():
    """Returns a function that links a public data file into the working folder."""
    if not DATA.is_dir():
        pytest.skip(f"there is no public data in {DATA}; see docs/development.md")

    def link(name):
        assert (DATA / name).is_file(), f"{DATA / name} is missing"
        Path(Path(name).name).symlink_to(DATA / name)
        return Path(name).name

    return link
