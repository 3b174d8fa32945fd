"""Runs the real binaries, as a user or a script would."""

import contextlib
import json
import os
import pty
import select
import shlex
import subprocess
import time
from http.client import HTTPConnection, HTTPSConnection
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("SCNPG_TEST_BIN", ROOT / "build" / "release" / "bin")).resolve()
DATA = (ROOT / os.environ.get("SCNPG_TEST_DATA", "../shared/data")).resolve()

SANITIZED = b"__asan_init" in (BIN / "scnpg-server").read_bytes()

# Only a hang lasts this long. No test asserts how fast anything is.
PATIENCE = 120

# A job that runs until it is stopped, because its step is safe but tiny.
ENDLESS = "synthetic:gauss,rows=400,features=2000 --method pg --step 1e-3 --max-iterations 1e15"


def wait_until(condition):
    """Returns the first true value of `condition()`."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.01)
    return value


def parse_json(text):
    """Unlike `json.loads`, refuses NaN and Infinity, which are not JSON."""

    def refuse(constant):
        raise ValueError(f"{constant} is not JSON")

    return json.loads(text, parse_constant=refuse)


def clean_environment(**settings):
    """Keeps the developer's own SCNPG_SERVER and the like out of the tests."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("SCNPG_")}
    return kept | {name: str(value) for name, value in settings.items()}


def make_certificate(name, issuer=None):
    """Writes NAME.pem and NAME.key. Without an issuer it is an authority."""
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
    command += f" -subj /CN={name} -keyout {name}.key -out {name}.pem"
    if issuer:
        command += f" -CA {issuer}.pem -CAkey {issuer}.key -addext subjectAltName=IP:127.0.0.1"
        command += " -addext basicConstraints=CA:FALSE"
    subprocess.run(command.split(), check=True, capture_output=True)


class Cli:
    """The `scnpg` command in a working folder. A command line is split as a shell would."""

    def __init__(self, folder, program=BIN / "scnpg", **settings):
        self.folder = folder
        self.program = program
        self.environment = clean_environment(**settings)

    @contextlib.contextmanager
    def start(self, line, **options):
        """Yields the running process, and kills it afterwards if it has not ended."""
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        command = [self.program, *shlex.split(line)]
        with subprocess.Popen(
            command, cwd=self.folder, env=self.environment, text=True, **pipes | options
        ) as process:
            try:
                yield process
            finally:
                process.kill()

    def run(self, line, status=0, text=None, **options):
        """Checks the exit status. `text` goes to standard input."""
        with self.start(line, **options) as process:
            out, err = process.communicate(text, timeout=PATIENCE)
        assert process.returncode == status, f"scnpg {line}\n{err}"
        return subprocess.CompletedProcess(line, status, out, err)

    def json(self, line, status=0, **options):
        return parse_json(self.run(f"{line} --json", status, **options).stdout)

    def id(self, line):
        """The id that a command prints alone."""
        (word,) = self.run(line).stdout.split()
        return word

    def refusal(self, line):
        """The message for bad usage or input, which must be all that is printed."""
        done = self.run(line, status=2)
        assert done.stdout == ""
        assert done.stderr.startswith("scnpg: ")
        return done.stderr

    def progress(self, line, status=0):
        """The result and the streamed iterations."""
        done = self.run(f"{line} --json --progress jsonl", status)
        lines = [line for line in done.stderr.splitlines() if not line.startswith("scnpg: ")]
        return parse_json(done.stdout), [parse_json(line) for line in lines]

    def job(self, job_id):
        return next(job for job in self.json("jobs") if job["id"] == job_id)


class Terminal:
    """A command on a pseudo-terminal of its own, where Ctrl-C signals its whole process group."""

    def __init__(self, master, process):
        self.master = master
        self.process = process
        self.received = b""

    @classmethod
    @contextlib.contextmanager
    def start(cls, cli, line):
        master, slave = pty.openpty()
        try:
            streams = dict.fromkeys(["stdin", "stdout", "stderr"], slave)
            with cli.start(line, preexec_fn=lambda: os.login_tty(0), **streams) as process:
                os.close(slave)
                yield cls(master, process)
        finally:
            os.close(master)

    @property
    def output(self):
        """All that was written, control sequences included."""
        return self.received.decode(errors="replace")

    @property
    def screen(self):
        """The lines that stay, once each has been erased and redrawn for the last time."""
        return "\n".join(line.rpartition("\r\x1b[K")[2] for line in self.output.split("\r\n"))

    def wait_for(self, text):
        deadline = time.monotonic() + PATIENCE
        while text not in self.output:
            assert self._read(), f"the command ended without {text!r}:\n{self.screen}"
            assert time.monotonic() < deadline, f"{text!r} never came:\n{self.screen}"

    def press_ctrl_c(self):
        os.write(self.master, b"\x03")

    def finish(self):
        """Returns the exit status."""
        while self._read():
            pass
        return self.process.wait(PATIENCE)

    def _read(self):
        assert select.select([self.master], [], [], PATIENCE)[0], f"silence after:\n{self.screen}"
        try:
            self.received += os.read(self.master, 65536)
        except OSError:  # This is how a terminal says that its other end has closed.
            return False
        return True


def run_tool(data, *flags, status=0):
    """Runs scnpg-server with flags under which it works on a data folder and exits."""
    command = [BIN / "scnpg-server", "--data-dir", data, *flags]
    done = subprocess.run(
        command,
        env=clean_environment(),
        capture_output=True,
        text=True,
        timeout=PATIENCE,
        check=False,
    )
    assert status in (None, done.returncode), done.stdout + done.stderr
    return done


class RefusedToStart(Exception):
    def __init__(self, status, log):
        super().__init__(log)
        self.status = status


class Server:
    """A lasting server with one worker, on ports that the system picks. It keeps them, and its data
    in `folder`, when it is started again. `wrapper` is a command that goes before it."""

    def __init__(self, folder, flags="", wrapper=(), **settings):
        self.folder = folder
        self.data = folder / "data"
        self.flags = flags
        self.wrapper = wrapper
        self.environment = clean_environment(**{"SCNPG_WORKERS": 1} | settings)
        self.address = self.http = "127.0.0.1:0"
        self.start()

    def start(self):
        places = ["--data-dir", self.data, "--listen", self.address, "--http", self.http]
        with (self.folder / "server.log").open("a") as log:
            self.process = subprocess.Popen(
                [*self.wrapper, BIN / "scnpg-server", *places, *shlex.split(self.flags)],
                cwd=self.folder,
                env=self.environment,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
            )
        announcement = self.process.stdout.readline()
        if not announcement.startswith("listening on "):
            self.process.communicate(timeout=PATIENCE)
            raise RefusedToStart(self.process.returncode, self.log[-2000:])
        self.address = announcement.split()[-1]
        self.http = self.process.stdout.readline().split()[-1]

    @property
    def log(self):
        return (self.folder / "server.log").read_text()

    def get(self, path, tls=None, method="GET", body=None, **headers):
        """The status and the text of an HTTP response."""
        options = {"context": tls} if tls else {}
        connect = HTTPSConnection if tls else HTTPConnection
        with contextlib.closing(connect(self.http, timeout=PATIENCE, **options)) as connection:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            return response.status, response.read().decode()

    def memory(self, kind="VmHWM"):
        """In bytes. By default it is the most that the process has had."""
        lines = Path(f"/proc/{self.process.pid}/status").read_text().splitlines()
        return 1024 * next(int(line.split()[1]) for line in lines if line.startswith(kind))

    def kill(self):
        self.process.kill()
        self.process.communicate()

    def stop(self):
        """Returns the exit status."""
        self.process.terminate()
        try:
            self.process.communicate(timeout=PATIENCE)
        finally:
            self.process.kill()
        return self.process.returncode


def start_endless(cli, flags=""):
    """Returns the job's id once it has made an iteration."""
    job = cli.id(f"submit {ENDLESS} {flags}")
    wait_until(lambda: cli.job(job).get("iterations"))
    return job
