"""The server that a command starts when none is named."""

import os
import select
import shutil
import signal
import tempfile
from pathlib import Path

import pytest
from pytest import approx

import scnpg
from harness import BIN, ENDLESS, PATIENCE, Cli

AWKWARD_NAMES = [
    "long" * 30,
    "é" * 40,
    "a,b",
    "100%",
    "%41",
    "sure?",
    "a#b",
    "with space ",
    "two\nlines",
    "tab\tand\rreturn",
    "größe",
    os.fsdecode(b"latin\xe9"),
    "!\"$&'()*+:;<=>@[\\]^`{|}~",
]


@pytest.fixture
def scratch():
    """An empty folder whose path is short enough for a socket."""
    with tempfile.TemporaryDirectory(dir="/tmp") as name:
        yield Path(name)


@pytest.fixture(params=["command line", "python"])
def solve_in(request, folder, monkeypatch):
    """Returns a function that gives the intercept from a private server under a TMPDIR."""

    def by_command_line(temporary):
        return Cli(folder, TMPDIR=temporary).json("solve t.svm --lambda 0.1")["intercept"]

    def by_python(temporary):
        monkeypatch.delenv("SCNPG_SERVER", raising=False)
        monkeypatch.setenv("PATH", str(BIN))
        monkeypatch.setenv("TMPDIR", temporary)
        monkeypatch.setattr(tempfile, "tempdir", None)
        with scnpg.Client() as client:
            return client.solve("t.svm", lambda_=0.1).intercept

    return by_python if request.param == "python" else by_command_line


def server_of(client):
    """The process id of a client's private server, once the job runs."""
    assert client.stderr.readline().startswith('{"iteration":1,')
    for status in Path("/proc").glob("[0-9]*/status"):
        try:
            if f"\nPPid:\t{client.pid}\n" in status.read_text():
                return int(status.parent.name)
        except OSError:  # Some other process has ended meanwhile.
            continue
    pytest.fail("the client has no child")


def test_it_leaves_nothing_behind(folder, scratch):
    cli = Cli(folder, TMPDIR=scratch)
    cli.run("solve t.svm")
    cli.refusal("solve t.svm --lambda -1")
    assert list(scratch.iterdir()) == []
    assert [file.name for file in folder.iterdir()] == ["t.svm"]


def test_it_ends_and_cleans_up_when_the_client_is_killed(folder, scratch):
    with Cli(folder, TMPDIR=scratch).start(f"solve {ENDLESS} --progress jsonl") as client:
        server = os.pidfd_open(server_of(client))
        assert len(list(scratch.glob("*/socket"))) == 1
        client.kill()
        ended = select.select([server], [], [], PATIENCE)[0]
        if not ended:
            signal.pidfd_send_signal(server, signal.SIGKILL)
        os.close(server)
    assert ended
    assert list(scratch.iterdir()) == []


def test_the_client_reports_its_death_and_cleans_up(folder, scratch):
    with Cli(folder, TMPDIR=scratch).start(f"solve {ENDLESS} --progress jsonl") as client:
        os.kill(server_of(client), signal.SIGKILL)
        _, err = client.communicate(timeout=PATIENCE)
    assert client.returncode == 3
    assert "lost the server" in err
    assert list(scratch.iterdir()) == []


@pytest.mark.parametrize("name", AWKWARD_NAMES)
def test_it_copes_with_an_awkward_temporary_folder(folder, scratch, solve_in, name):
    (scratch / name).mkdir()
    assert solve_in(f"{scratch}/{name}") == approx(0.75)
    assert list((scratch / name).iterdir()) == []


@pytest.mark.parametrize("spelling", ["/{}", "//{}", "{}//", "{}/missing/folder", ".", ""])
def test_it_copes_with_any_spelling_of_the_temporary_folder(scratch, solve_in, spelling):
    assert solve_in(spelling.format(scratch)) == approx(0.75)
    assert list(scratch.iterdir()) == []


def test_an_empty_variable_names_no_server(folder):
    assert Cli(folder, SCNPG_SERVER="").json("solve t.svm")["termination"] == "converged"


def test_it_is_found_beside_the_real_binary_or_on_the_path(folder):
    link, copy = folder / "link", shutil.copy(BIN / "scnpg", folder / "copy")
    link.symlink_to(BIN / "scnpg")
    Cli(folder, link, PATH=folder).run("solve t.svm")
    Cli(folder, copy, PATH=BIN).run("solve t.svm")
    done = Cli(folder, copy, PATH=folder).run("solve t.svm", status=3)
    assert "scnpg-server is neither beside this program nor on PATH" in done.stderr
