"""The console scripts, each of which becomes one of the package's programs.

This stands outside the package, since importing that takes longer than most commands do.
"""

import os
import signal
import sys


def _become(name: str) -> None:
    # Python ignores these two, and the program would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    packages, _, _ = __file__.rpartition("/")
    os.execv(f"{packages}/scnpg/_programs/bin/{name}", [name, *sys.argv[1:]])


def scnpg() -> None:
    _become("scnpg")


def scnpg_server() -> None:
    _become("scnpg-server")


def scnpg_worker() -> None:
    _become("scnpg-worker")
