"""Runs clang-tidy on every source file of a build, except those that passed before unchanged.

A pass is remembered under a hash of all that decides it: clang-tidy's version and configuration,
the compile command, and the content of the file and of every header that it includes. The hash
leaves out where the checkout lies, so that checkouts share their results.
"""

import argparse
import functools
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "scnpg" / "clang-tidy"
# The compile commands and the standard library are GCC's, and Clang objects to parts of both.
UNWARRANTED = ("unknown-warning-option", "deprecated-declarations", "c2y-extensions")
# GCC cannot check that what a mutex guards is used under it.
WARNINGS = ("thread-safety", *(f"no-{name}" for name in UNWARRANTED))
TIDY = ["clang-tidy", "--quiet", *(f"--extra-arg=-W{name}" for name in WARNINGS)]


@dataclass(frozen=True)
class Unit:
    """A source file and how it is compiled."""

    file: Path
    directory: Path
    command: list[str]


def read_units(build: Path) -> list[Unit]:
    """The project's own files in a build, without the generated ones."""
    entries = json.loads((build / "compile_commands.json").read_text())
    units = {
        entry["file"]: Unit(
            Path(entry["file"]).resolve(), Path(entry["directory"]), shlex.split(entry["command"])
        )
        for entry in entries
    }
    return [unit for unit in units.values() if not unit.file.is_relative_to(build)]


def inputs(unit: Unit) -> list[Path]:
    """The file and every header that it includes, as the compiler finds them."""
    output = unit.command.index("-o")
    command = [*unit.command[:output], *unit.command[output + 2 :], "-M"]
    rule = subprocess.check_output(command, cwd=unit.directory, text=True)
    names = re.findall(r"(?:\\ |[^\s\\])+", rule.partition(":")[2])
    return [unit.directory / name.replace("\\ ", " ") for name in names]


@functools.cache
def content_hash(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()


@functools.cache
def tidy_version() -> str:
    # The other lines describe the machine.
    report = subprocess.check_output([*TIDY, "--version"], text=True)
    return next(line for line in report.splitlines() if "version" in line)


def cache_key(unit: Unit) -> str:
    folders = [folder for folder in unit.file.parents if folder.is_relative_to(ROOT)]
    configurations = [file for folder in folders if (file := folder / ".clang-tidy").exists()]
    facts = [
        tidy_version(),
        *TIDY,
        *(word.replace(str(ROOT), "") for word in unit.command),
        *(content_hash(file) for file in [*configurations, *inputs(unit)]),
    ]
    return hashlib.sha256("\n".join(facts).encode()).hexdigest()


def check(unit: Unit, build: Path) -> bool:
    """Prints what clang-tidy finds in a file, and returns whether it passed."""
    marker = CACHE / cache_key(unit)
    if marker.exists():
        return True
    run = subprocess.run([*TIDY, "-p", build, unit.file], capture_output=True, text=True)
    passed = run.returncode == 0
    findings = "" if passed else run.stdout + run.stderr
    print(f"clang-tidy {unit.file.relative_to(ROOT)}\n{findings}", end="", flush=True)
    if passed:
        marker.touch()
    return passed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the folder with compile_commands.json")
    parser.add_argument("paths", type=Path, nargs="*", default=[ROOT], help="only these")
    parser.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)))
    arguments = parser.parse_args()

    build = arguments.build.resolve()
    units = [
        unit
        for unit in read_units(build)
        if any(unit.file.is_relative_to(path.resolve()) for path in arguments.paths)
    ]
    if not units:
        parser.error("the build compiles no such file")
    CACHE.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        passes = list(pool.map(functools.partial(check, build=build), units))
    return 0 if all(passes) else 1


if __name__ == "__main__":
    sys.exit(main())
