"""A server of the client's own, which ends when the client does, however that ends."""

import os
import re
import shutil
import subprocess
import tempfile
import weakref
from pathlib import Path

from scnpg._errors import UnavailableError

# A socket's path has a small limit.
_LONGEST_FOLDER = 70
# gRPC reads the path as a list within a URI, in UTF-8, and the server announces it in one line.
_UNFIT_FOR_AN_ADDRESS = re.compile(r"^//|[%?#,\n\ud800-\udfff]")

# Only the whole package has programs. A notebook's environment is often not on PATH.
_OWN_PROGRAMS = Path(__file__).parent / "_programs" / "bin"

_HOW_TO_GET_ONE = (
    "no server is named, this package is the client alone, and scnpg-server is not on PATH. Give "
    "Client an address or set SCNPG_SERVER; install the whole package, with `pip install .` in the "
    "scnpg repository; or run deploy/quickstart there, and add its build/release/bin to PATH"
)


class PrivateServer:
    """It belongs to the process that started it. A forked child neither ends it nor prolongs it."""

    def __init__(self) -> None:
        program = shutil.which("scnpg-server", path=_OWN_PROGRAMS) or shutil.which("scnpg-server")
        if program is None:
            raise UnavailableError(_HOW_TO_GET_ONE)
        folder = _make_folder()
        self.address = f"unix:{folder}/socket"
        # In a session of its own, so that Ctrl-C reaches only the client.
        self._process = process = subprocess.Popen(
            [program, "--private", "--listen", self.address, "--log-level", "off"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # A buffered pipe has a lock, which another thread could hold at a fork.
            bufsize=0,
            start_new_session=True,
        )
        self.close = weakref.finalize(self, _end, process, folder, os.getpid())
        _servers.add(self)
        if not (process.stdout and process.stdout.readline().startswith(b"listening on ")):
            self.close()
            raise UnavailableError(f"{program} ended before it listened")

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def disown(self) -> None:
        """For a forked child. The server ends when the last holder of its standard input does."""
        for pipe in (self._process.stdin, self._process.stdout):
            if pipe:
                pipe.close()
        # It is not this process's child, so there is nothing to wait for or to warn of.
        self._process.returncode = 0


def _make_folder() -> str:
    try:
        parent = tempfile.gettempdir()
        if len(os.fsencode(parent)) > _LONGEST_FOLDER or _UNFIT_FOR_AN_ADDRESS.search(parent):
            parent = "/tmp"
        return tempfile.mkdtemp(prefix="scnpg-", dir=parent)
    except OSError as error:
        raise UnavailableError(
            f"a private server needs a folder for its socket: {error}. "
            "Set TMPDIR to a short and plain path"
        ) from None


def _end(process: "subprocess.Popen[bytes]", folder: str, owner: int) -> None:
    if os.getpid() != owner:
        return
    # A child that native code forked may hold the server's standard input open, so closing that is
    # not enough.
    with process:
        process.terminate()
    shutil.rmtree(folder, ignore_errors=True)


def _disown_all() -> None:
    for server in _servers:
        server.disown()


_servers: weakref.WeakSet[PrivateServer] = weakref.WeakSet()
os.register_at_fork(after_in_child=_disown_all)
