"""scnpg as a user meets it: a server on loopback with a data folder, and the `scnpg` command."""

import contextlib
import json
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import sparse

from tests.bench.base import BUILD, OUTPUT, BenchError, Json
from tests.bench.problem import Fit, Problem

BIN = Path(os.environ.get("SCNPG_TEST_BIN", BUILD / "bin"))
SHAPE_FLAGS = {"elastic-net": "--l1-ratio", "mcp": "--gamma", "scad": "--gamma"}


class Service:
    """A running server. Any number of threads may call `job`."""

    def __init__(self, folder: Path, address: str, http: str, pid: int) -> None:
        self.folder = folder
        self.address = address
        self.http = http
        self._process = Path("/proc", str(pid))
        self._uploads: dict[tuple[str, ...], str] = {}

    @classmethod
    @contextlib.contextmanager
    def start(cls, workers: int = 1, **variables: str) -> Iterator["Service"]:
        """Of the SCNPG_ variables, the server sees only those given here."""
        inherited = {key: text for key, text in os.environ.items() if not key.startswith("SCNPG_")}
        OUTPUT.mkdir(parents=True, exist_ok=True)
        # Not in the system's temporary folder, which may be no disk.
        with tempfile.TemporaryDirectory(prefix="server-", dir=OUTPUT) as folder:
            flags = ["--listen", "127.0.0.1:0", "--http", "127.0.0.1:0", "--log-level", "error"]
            flags += ["--data-dir", f"{folder}/data", "--workers", str(workers)]
            with subprocess.Popen(
                [BIN / "scnpg-server", *flags], env=inherited | variables, stdout=subprocess.PIPE
            ) as server:
                try:
                    if not (server.stdout and (announcement := server.stdout.readline())):
                        raise BenchError("scnpg-server did not start")
                    lines = (announcement, server.stdout.readline())
                    address, http = (line.decode().split()[-1] for line in lines)
                    yield cls(Path(folder), address, http, server.pid)
                finally:
                    server.terminate()

    def upload(self, *arguments: str) -> str:
        """Returns the dataset's id. Each is sent once."""
        if arguments not in self._uploads:
            self._uploads[arguments] = self.call("upload", *arguments).stdout.strip()
        return self._uploads[arguments]

    def job(self, *words: object, progress: bool = False) -> Json:
        """The result of a command that fits, with its iterations under "progress" if asked."""
        done = self.call(*words, "--json", "--progress", "jsonl" if progress else "none")
        result: Json = json.loads(done.stdout)
        self.call("delete", result["job"])
        if result["termination"] == "cancelled":
            raise BenchError("the server cancelled a job")
        if progress:
            lines = done.stderr.splitlines()
            result["progress"] = [json.loads(line) for line in lines if line.startswith("{")]
        return result

    def solve(self, problem: Problem, *flags: object) -> Fit:
        """The time is the server's, from data in memory to the answer."""
        result = self.job(*self._command(problem), *flags)
        data, solutions = problem.data, result.get("solutions", [result])
        coefficients = np.zeros((len(solutions), data.x.shape[1]))
        for row, solution in zip(coefficients, solutions, strict=True):
            for entry in solution["coefficients"]:
                row[entry["index"]] = entry["value"]
        intercepts = np.array([solution["intercept"] for solution in solutions])
        if data.centre is not None and data.scale is not None:
            intercepts = intercepts + coefficients @ data.centre
            coefficients *= data.scale
        curve = np.array(result["cv_mean"], dtype=float) if "cv_mean" in result else None
        return Fit(result["solve_seconds"], sparse.csr_matrix(coefficients), intercepts, curve)

    def resident_bytes(self) -> int:
        return self._memory("VmRSS")

    def peak_bytes(self) -> int:
        """The most that was resident since the start, or since `reset_peak`."""
        return self._memory("VmHWM")

    def threads(self) -> int:
        return len(list((self._process / "task").iterdir()))

    def cpu_seconds(self) -> float:
        """Threads that have ended count too."""
        # This is how Linux's clock_getcpuclockid, which Python lacks, names a process's clock.
        return time.clock_gettime(~int(self._process.name) << 3 | 2)

    def reset_peak(self) -> None:
        (self._process / "clear_refs").write_text("5")

    def _memory(self, field: str) -> int:
        (kibibytes,) = re.findall(rf"{field}:\s+(\d+) kB", (self._process / "status").read_text())
        return int(kibibytes) * 1024

    def _command(self, problem: Problem) -> Iterator[object]:
        single = len(problem.lambdas) == 1
        yield "solve" if single else "path" if problem.folds is None else "cv"
        yield self.upload(*problem.data.upload)
        yield from problem.data.flags
        yield from ("--loss", problem.loss, "--penalty", problem.penalty)
        yield from ("--lambda" if single else "--lambdas", ",".join(map(repr, problem.lambdas)))
        if problem.penalty in SHAPE_FLAGS:
            yield from (SHAPE_FLAGS[problem.penalty], problem.shape)
        for name, values in (
            ("weights", problem.weights),
            ("penalty-factors", problem.factors),
            ("fold-ids", problem.folds),
        ):
            if values is not None:
                np.savetxt(self.folder / name, values, fmt="%.17g")
                yield from (f"--{name}", self.folder / name)

    def call(self, *words: object) -> subprocess.CompletedProcess[str]:
        command = [str(word) for word in (BIN / "scnpg", *words, "--server", self.address)]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        # A job that ends without converging has status 1, and still prints its best point.
        if done.returncode != 0 and not (done.returncode == 1 and done.stdout):
            raise BenchError(f"`scnpg {words[0]}` failed: {done.stderr.strip()[-1000:]}")
        return done
