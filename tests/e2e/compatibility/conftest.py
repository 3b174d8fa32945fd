import os

import pytest

pytest.register_assert_rewrite("release", "surface")

from release import RELEASES  # noqa: E402 - it must follow the line above

import scnpg  # noqa: E402
from harness import Cli, Server  # noqa: E402


@pytest.fixture(scope="module", params=RELEASES, ids=lambda release: release.name)
def release(request):
    return request.param


@pytest.fixture
def inputs(release, folder, monkeypatch):
    """The working folder, with the release's input files. No variable names a server or a token."""
    for name in [name for name in os.environ if name.startswith("SCNPG_")]:
        monkeypatch.delenv(name)
    release.copy_inputs(folder)
    return folder


@pytest.fixture(scope="module")
def shared_server(tmp_path_factory):
    """For the tests that do not mind what else a server holds."""
    server = Server(tmp_path_factory.mktemp("server"))
    yield server
    assert server.stop() == 0, server.log


@pytest.fixture
def cli(inputs, shared_server):
    return Cli(inputs, SCNPG_SERVER=shared_server.address)


@pytest.fixture
def client(inputs, shared_server):
    with scnpg.Client(shared_server.address) as client:
        yield client
