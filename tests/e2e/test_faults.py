"""A server whose machine lets it down says why, and goes on with what it can."""

import contextlib
import itertools
import socket
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest
from pytest import approx

from harness import BIN, PATIENCE, Cli, start_endless, wait_until
from problems import generate, write_libsvm

MOUNT = "mount -t tmpfs -o size=16m tmpfs disk && echo mounted && exec cat"


@pytest.fixture
def small_disk(tmp_path_factory):
    """A disk of 16 MB in a namespace that outlives a server. A command after `wrapper` has it as
    ./data, and the test as `folder`."""
    (disk := tmp_path_factory.mktemp("small") / "disk").mkdir()
    command = ["unshare", "--map-root-user", "--mount", "sh", "-c", MOUNT]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, cwd=disk.parent, **pipes) as holder:
        if not holder.stdout.readline():
            pytest.skip("this system lets no test mount a file system")
        enter = ["nsenter", f"--target={holder.pid}", "--user", "--mount", "--preserve-credentials"]
        link = ["sh", "-c", f'ln -sfn {disk} data && exec "$@"', "sh"]
        yield SimpleNamespace(
            wrapper=(*link, *enter), folder=Path(f"/proc/{holder.pid}/root{disk}")
        )


@pytest.fixture
def cramped(serve, small_disk):
    """A server on a small disk, its client, and a file with which to fill that disk."""
    server, cli = serve("--min-free-disk 512KB", wrapper=small_disk.wrapper)
    return server, cli, small_disk.folder / "filler"


def fill(filler):
    """Takes all the space that there is."""
    with filler.open("ab", buffering=0) as file, pytest.raises(OSError, match="No space left"):
        file.writelines(itertools.repeat(bytes(4096)))


def test_a_full_disk_refuses_new_work_and_loses_none(cramped):
    server, cli, filler = cramped
    ended = cli.json("solve t.svm --lambda 0.1")
    running = start_endless(cli)
    queued = cli.id("submit t.svm --lambda 0.1")
    fill(filler)

    write_libsvm("new.svm", *generate())
    assert "disk is full" in cli.refusal("upload new.svm")
    assert "disk is full" in cli.refusal("submit t.svm")
    assert server.get("/readyz") == (503, "DISK_FULL\n")
    assert server.get("/healthz")[0] == 200
    assert cli.json(f"result {ended['job']}") == ended

    # Jobs that end now have results, which are stored once there is room.
    cli.run(f"cancel {running}")
    assert cli.json(f"watch {queued}")["intercept"] == approx(0.75)
    filler.unlink()
    wait_until(lambda: cli.json("status")["jobs"]["succeeded"] == 2)
    assert server.get("/readyz")[0] == 200
    assert cli.json("solve new.svm")["termination"] == "converged"


@pytest.mark.parametrize("restart", [None, "stop", "kill"])
def test_deleting_frees_a_full_disk_and_a_server_starts_on_one(serve, small_disk, restart):
    server, cli = serve("--min-free-disk 512KB", wrapper=small_disk.wrapper)
    filler = small_disk.folder / "filler"
    ridge = "synthetic:gauss,rows=4,features=2000 --penalty elastic-net --l1-ratio 0"
    small = [cli.json("solve t.svm")["job"] for _ in range(3)]
    large = [cli.json(f"path {ridge}")["job"] for _ in range(2)]
    dataset = cli.id(f"upload {write_libsvm('d.svm', *generate(rows=3000))}")
    queued = [
        cli.id("submit t.svm --method pg --step 1e-12 --max-iterations 1e15"),
        cli.id("submit t.svm"),
    ]
    if restart:
        getattr(server, restart)()
        fill(filler)
        server.start()

    for item in [*reversed(queued), *small, dataset, *large]:
        fill(filler)
        cli.run(f"delete {item}")
    assert cli.json("jobs") == []
    assert cli.json("solve t.svm --lambda 0.1")["intercept"] == approx(0.75)


def test_a_folder_on_a_full_disk_can_be_checked_and_backed_up(cramped, small_disk, folder):
    server, cli, filler = cramped
    cli.json("solve t.svm")
    server.stop()
    fill(filler)

    def tool(*flags):
        command = [*small_disk.wrapper, BIN / "scnpg-server", "--data-dir", server.data, *flags]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    assert "No damage was found in 1 job" in tool("--check").stdout
    assert tool("--backup", folder / "copy").returncode == 0
    assert "of free space" in tool("--recover").stderr
    assert not list(small_disk.folder.glob("replaced-*"))
    server.start()


def test_a_result_that_fills_the_disk_fails_clearly_and_gives_the_space_back(cramped):
    _, cli, _ = cramped
    ridge = "synthetic:gauss,rows=4,features=20000 --penalty elastic-net --l1-ratio 0 --tol 1e-3"
    job = cli.id(f"path --detach {ridge} --count 1000")
    wait_until(lambda: cli.job(job)["state"] == "failed")
    assert "disk is full" in cli.job(job)["error"]
    cli.run(f"delete {job}")
    assert cli.json("solve t.svm --lambda 0.1")["intercept"] == approx(0.75)


def test_a_dataset_larger_than_the_disk_leaves_nothing(cramped):
    _, cli, filler = cramped
    assert "disk is full" in cli.refusal("submit synthetic:gauss,rows=1000,features=4000")
    assert list((filler.parent / "datasets").iterdir()) == []
    assert cli.json("solve t.svm")["termination"] == "converged"


def test_a_damaged_dataset_fails_only_its_own_jobs_and_an_upload_mends_it(server, remote):
    dataset = remote.id(f"upload {write_libsvm('d.svm', *generate())}")
    blocker = start_endless(remote)
    doomed, other = remote.id(f"submit {dataset}"), remote.id("submit t.svm --lambda 0.1")
    with (server.data / "datasets" / dataset).open("r+b") as file:
        file.seek(1000)
        file.write(b"rot")
    remote.run(f"cancel {blocker}")

    complaint = f"dataset {dataset} is damaged on the server, as its checksum does not match"
    assert complaint in remote.run(f"watch {doomed}", status=1).stderr
    assert remote.json(f"watch {other}")["intercept"] == approx(0.75)
    assert complaint in remote.refusal(f"solve {dataset}")
    assert remote.id("upload d.svm") == dataset
    assert remote.json(f"solve {dataset}")["termination"] == "converged"


def test_a_second_server_shares_neither_folder_nor_port(folder, server, remote):
    job = start_endless(remote)
    second = Cli(folder, program=BIN / "scnpg-server")
    free = "127.0.0.1:0"
    for data, listen, http, complaint in [
        (server.data, free, free, "another server is using this folder"),
        ("other", server.address, free, f"--listen: cannot listen on {server.address}: Address"),
        ("other", free, server.http, f"--http: cannot listen on {server.http}: Address"),
    ]:
        line = f"--data-dir {data} --listen {listen} --http {http}"
        assert complaint in second.run(line, status=1).stderr
    assert (remote.job(job)["state"], remote.job(job)["attempt"]) == ("running", 1)


def connect(stack, address):
    host, port = address.split(":")
    return stack.enter_context(socket.create_connection((host, int(port)), PATIENCE))


@pytest.mark.parametrize("door", ["address", "http"])
def test_it_recovers_from_more_connections_than_it_may_open(serve, door):
    server, cli = serve(wrapper=["prlimit", "--nofile=200"])
    descriptors = Path(f"/proc/{server.process.pid}/fd")
    with contextlib.ExitStack() as stack:
        for _ in range(300):
            connect(stack, getattr(server, door))
        wait_until(lambda: len(list(descriptors.iterdir())) > 130)
    wait_until(lambda: len(list(descriptors.iterdir())) < 50)
    assert server.get("/healthz")[0] == 200
    assert cli.json("solve t.svm")["termination"] == "converged"


def test_silent_and_endless_requests_do_not_hold_up_health(server):
    with contextlib.ExitStack() as stack:
        for _ in range(100):
            connect(stack, server.http).sendall(b"GET /healthz HTTP/1.1\r\nHo")
        endless = connect(stack, server.http)
        with pytest.raises(ConnectionError):
            endless.sendall(b"GET /" + b"x" * (100 << 20))
        assert server.get("/healthz") == (200, "ok\n")
