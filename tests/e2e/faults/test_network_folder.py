import pytest
from pytest import approx

from harness import BIN, SANITIZED


@pytest.mark.skipif(SANITIZED, reason="a sanitizer must be the first library that is loaded")
def test_a_folder_on_nfs_is_warned_of_and_takes_uploads_on_its_disk(serve):
    server, cli = serve(LD_PRELOAD=BIN.parent / "tests" / "libnetwork_folder.so")
    assert 'is on a network file system" data_dir=' in server.log
    assert cli.json("solve t.svm --lambda 0.1")["intercept"] == approx(0.75)
    assert [file.name[:3] for file in (server.data / "datasets").iterdir()] == ["ds-"]


def test_a_local_folder_is_not(server):
    assert "network" not in server.log
