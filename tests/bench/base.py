"""The places, types and small helpers that all suites share."""

import argparse
import contextlib
import os
import subprocess
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build" / "release"
OUTPUT = ROOT / "build" / "bench"

Array: TypeAlias = NDArray[np.float64]
# A NumPy array or a SciPy CSC matrix, which have no type in common.
Matrix: TypeAlias = Any
Json: TypeAlias = dict[str, Any]


class BenchError(Exception):
    """A reason to stop that the user can act on."""


def say(text: str) -> None:
    """Shows progress, apart from the report on standard output."""
    print(text, file=sys.stderr, flush=True)


def checksum(*arrays: Matrix) -> int:
    return zlib.crc32(b"".join(array.tobytes() for array in arrays))


def run_program(*command: object, feed: bytes = b"") -> str:
    """Returns the standard output of a program that must succeed."""
    try:
        done = subprocess.run(list(map(str, command)), input=feed, capture_output=True, check=False)
    except OSError as error:
        raise BenchError(f"cannot run {command[0]}: {error.strerror}") from error
    if done.returncode != 0:
        raise BenchError(f"{command[0]} failed: {done.stderr.decode().strip()}")
    return done.stdout.decode()


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a file to write, which becomes `path` only once it is whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.{os.getpid()}.draft")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def list_of(choices: Iterable[object]) -> Callable[[str], list[str]]:
    """An argument type: some of `choices`, between commas."""
    known = [str(choice) for choice in choices]

    def parse(text: str) -> list[str]:
        words = text.split(",")
        for word in words:
            if word not in known:
                raise argparse.ArgumentTypeError(f"{word!r} is not one of {', '.join(known)}")
        return [word for word in known if word in words]

    return parse


def add_subsets(parser: argparse.ArgumentParser, **flags: Iterable[object]) -> None:
    """Adds flags that each take some of their choices or "none", and by default all."""
    for flag, choices in flags.items():
        words = [str(choice) for choice in choices]
        parser.add_argument(
            f"--{flag}",
            type=list_of([*words, "none"]),
            default=words,
            metavar="NAME,...",
            help=f"some of {', '.join(words)}; or none",
        )


def count(text: str) -> int:
    """An argument type: a whole number from 1."""
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1")
    return int(text)
