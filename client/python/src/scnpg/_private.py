"""A server of the client's own, which ends when the client does, however that ends."""

import shutil
import subprocess
import tempfile
import weakref

from scnpg._errors import UnavailableError

# A socket's path has a small limit, and gRPC reads it as part of a URI.
_LONGEST_FOLDER = 70

_HOW_TO_GET_ONE = (
    "no server is named, and scnpg-server is not on PATH. Give Client an address or set "
    "SCNPG_SERVER; or build a server with deploy/quickstart in the scnpg repository, and add its "
    "build/release/bin to PATH"
)


class PrivateServer:
    def __init__(self) -> None:
        program = shutil.which("scnpg-server")
        if program is None:
            raise UnavailableError(_HOW_TO_GET_ONE)
        parent = tempfile.gettempdir()
        usable = len(parent.encode()) <= _LONGEST_FOLDER and not set(parent) & set("%?#")
        folder = tempfile.mkdtemp(prefix="scnpg-", dir=parent if usable else "/tmp")
        self.address = f"unix:{folder}/socket"
        # In a session of its own, so that Ctrl-C reaches only the client.
        process = subprocess.Popen(
            [program, "--private", "--listen", self.address, "--log-level", "off"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )
        self.close = weakref.finalize(self, _end, process, folder)
        if not (process.stdout and process.stdout.readline().startswith(b"listening on ")):
            self.close()
            raise UnavailableError(f"{program} ended before it listened")


def _end(process: "subprocess.Popen[bytes]", folder: str) -> None:
    # A forked child may hold the server's standard input open, so closing that is not enough.
    with process:
        process.terminate()
    shutil.rmtree(folder, ignore_errors=True)
