"""The pages of docs/reference, which are generated."""

import re
import subprocess
import sys

import pytest

from harness import BIN, PATIENCE, ROOT, Cli

PAGES = ROOT / "docs/reference"


def test_the_committed_pages_are_up_to_date() -> None:
    command = [sys.executable, "-m", "docs.reference.generate", "--check", "--bin", str(BIN)]
    done = subprocess.run(
        command, cwd=ROOT, capture_output=True, text=True, timeout=PATIENCE, check=False
    )
    if done.returncode != 0:
        # The generator names the command to run, and shows what would change.
        pytest.fail(done.stderr, pytrace=False)


def flags_in(text: str) -> set[str]:
    return set(re.findall(r"^(?:  |\| `)(--[a-z0-9-]+)", text, re.MULTILINE))


def test_the_pages_have_every_flag(local: Cli) -> None:
    commands = re.findall(r"^  ([a-z]+)  ", local.run("--help").stdout, re.MULTILINE)
    helps = "".join(local.run(f"{command} --help").stdout for command in commands)
    assert flags_in(helps) == flags_in((PAGES / "commands.md").read_text())
    programs = [Cli(local.folder, BIN / name) for name in ("scnpg-server", "scnpg-worker")]
    helps = "".join(program.run("--help").stdout for program in programs)
    assert flags_in(helps) == flags_in((PAGES / "server-flags.md").read_text())
