"""Stand-ins for Slurm's commands that do what a test says. tests/e2e/slurm runs the real ones."""

import re
import subprocess

from harness import PATIENCE, clean_environment, wait_until

# Each keeps what it was given in the folder above it, and fails if a file there says how.
COMMON = """#!/bin/sh
[ "$1" != --version ] || exit 0
cd "$(dirname "$0")/.."
fail() { ! cat "$1" >&2 2>/dev/null || exit 1; }
"""
COMMANDS = {
    "sbatch": """id=$(($(ls | grep -c '\\.args$') + 1))
fail refusal
while [ -e slow ]; do sleep 0.01; done
cat >$id.script; env >$id.env; printf '%s\\n' "$@" >draft
name=$(sed -n 's/^--job-name=//p' draft)
for part in $(sed -n 's/^--array=//p' draft | tr , ' ' | grep . || echo N/A); do
  echo "$id|$part|PENDING||0|Priority|$name|(null)|" >"queue/$id.${part#N/}"
done
mv draft $id.args
fail lost-answer
echo "$id$(cat cluster 2>/dev/null)"
""",
    "squeue": 'echo "$@" >asked; echo >>polls; fail outage; cat queue/* 2>/dev/null; exit 0\n',
    "scancel": 'fail outage; echo "$@" >>cancelled\n',
}
NO_ANSWER = "error: Unable to contact slurm controller (connect failure)"


class FakeSlurm:
    def __init__(self, folder):
        self.folder = folder
        for name in ("bin", "queue"):
            (folder / name).mkdir(parents=True)
        for name, text in COMMANDS.items():
            (folder / "bin" / name).write_text(COMMON + text)
            (folder / "bin" / name).chmod(0o755)

    def submissions(self):
        return len(list(self.folder.glob("*.args")))

    def arguments(self, number):
        path = self.folder / f"{number}.args"
        wait_until(path.exists)
        return path.read_text().splitlines()

    def start(self, number, part=0):
        self.arguments(number)
        settings = clean_environment(SLURM_ARRAY_TASK_ID=part, SLURMD_NODENAME=f"node{part % 2}")
        script = self.folder / f"{number}.script"
        return subprocess.Popen(["sh", script], env=settings, stdin=subprocess.DEVNULL)

    def run(self, number, part=0):
        """Returns the worker's exit status."""
        return self.start(number, part).wait(PATIENCE)

    def end(self, number, state, reason="None", status=0, part="A"):
        name = next(word for word in self.arguments(number) if "--job-name" in word).split("=")[1]
        draft = self.folder / "row"
        draft.write_text(f"{number}|{part}|{state}|node0|{status}|{reason}|{name}|(null)|\n")
        draft.rename(self.folder / "queue" / f"{number}.{part}")

    def cancelled(self):
        """The jobs whose submissions scancel was given. Ask before their workers run: a task stays
        PENDING here until `end`, so the server takes one that has reported for a stray."""
        path = self.folder / "cancelled"
        path.touch()
        return set(re.findall(r"--name=scnpg-(job-\w+)-", path.read_text()))

    def await_polls(self):
        polls = self.folder / "polls"
        polls.touch()
        before = polls.stat().st_size
        wait_until(lambda: polls.stat().st_size >= before + 3)
