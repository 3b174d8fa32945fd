"""A reader of the manual, who types its examples into one shell and one Python interpreter."""

import contextlib
import json
import os
import select
import shlex
import signal
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from harness import BIN, PATIENCE, clean_environment

# Runs each request in one namespace and under the shell's variables, and answers with a status.
_INTERPRETER = """
import contextlib, json, os, sys, traceback
names = {"__name__": "__main__"}
for request in sys.stdin:
    code, variables, output = json.loads(request)
    os.environ.clear()
    os.environ.update(variables)
    status = 0
    with open(output, "w") as file:
        with contextlib.redirect_stdout(file), contextlib.redirect_stderr(file):
            try:
                exec(code, names)
            except Exception:
                traceback.print_exc()
                status = 1
    print(status, flush=True)
"""


class Reader:
    """Works in `folder`. What the examples print is kept apart from it, in `scratch`."""

    def __init__(self, folder: Path, scratch: Path) -> None:
        self._scratch = scratch
        self._count = 0
        self._processes: list[subprocess.Popen[str]] = []
        self._folder = folder
        self._environment = clean_environment(
            PATH=f"{BIN}:{os.environ['PATH']}",
            MPLBACKEND="agg",
            XDG_DATA_HOME=scratch,
            # A server whose page names no addresses must not take the default ports.
            SCNPG_LISTEN="127.0.0.1:0",
            SCNPG_HTTP="127.0.0.1:0",
        )
        self._shell = self._start("bash", "--norc", "-o", "pipefail")
        self._python = self._start(sys.executable, "-c", _INTERPRETER)

    def run_shell(self, command: str) -> str:
        """Returns what the command printed on both streams. It must succeed."""
        output = self._new_file()
        request = f"{{ {command}\n}} </dev/null >{shlex.quote(str(output))} 2>&1; echo $?"
        return self._ask(self._shell, request, command, output)

    def run_python(self, code: str) -> str:
        """Returns what the code printed, with its warnings. It must not raise."""
        entries = self.run_shell("env -0").split("\0")[:-1]
        variables = dict(entry.split("=", 1) for entry in entries)
        output = self._new_file()
        return self._ask(self._python, json.dumps([code, variables, str(output)]), code, output)

    def close(self) -> None:
        """Lets both sessions end, and then kills what they have left in their process groups."""
        for process in self._processes:
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.communicate(timeout=10)
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def _start(self, *command: str) -> subprocess.Popen[str]:
        process = subprocess.Popen(
            command,
            cwd=self._folder,
            env=self._environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        self._processes.append(process)
        return process

    def _new_file(self) -> Path:
        self._count += 1
        return self._scratch / f"output-{self._count}"

    @staticmethod
    def _ask(process: subprocess.Popen[str], request: str, example: str, output: Path) -> str:
        assert process.stdin
        assert process.stdout
        print(request, file=process.stdin, flush=True)
        assert select.select([process.stdout], [], [], PATIENCE)[0], f"this blocks:\n{example}"
        status = process.stdout.readline().strip()
        printed = output.read_text() if output.exists() else ""
        assert status == "0", f"this failed:\n{example}\n{printed}"
        return printed


@contextlib.contextmanager
def reader_in(parent: Path) -> Iterator[Reader]:
    """A reader who works in the new, empty folder `parent`/work."""
    for name in ("work", "scratch"):
        (parent / name).mkdir()
    with contextlib.closing(Reader(parent / "work", parent / "scratch")) as reader:
        yield reader
