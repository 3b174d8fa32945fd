"""Writes the pages of docs/reference. It needs protoc, the programs and the Python package."""

import argparse
import difflib
import sys
from pathlib import Path

from . import commands, grpc_api, options, python_api
from .markdown import COMMAND
from .protos import Protos

FOLDER = Path(__file__).resolve().parents[1]
ROOT = FOLDER.parents[1]


def make_pages(programs: Path) -> dict[str, str]:
    protos = Protos(ROOT / "proto")
    return {
        "commands.md": commands.commands_page(programs),
        "server-flags.md": commands.server_flags_page(programs),
        "options.md": options.page(programs, protos),
        "python.md": python_api.page(),
        "grpc.md": grpc_api.page(protos),
    }


def changes(file: Path, text: str) -> list[str]:
    old = file.read_text(encoding="utf-8") if file.exists() else ""
    lines = old.splitlines(keepends=True), text.splitlines(keepends=True)
    return list(difflib.unified_diff(*lines, file.name, f"{file.name}, generated now", n=0))


def main() -> None:
    parser = argparse.ArgumentParser(prog=COMMAND, description=__doc__)
    parser.add_argument(
        "--bin", type=Path, default=ROOT / "build/release/bin", help="the folder of the programs"
    )
    parser.add_argument(
        "--check", action="store_true", help="write nothing, and fail if a page is out of date"
    )
    arguments = parser.parse_args()
    pages = make_pages(arguments.bin.resolve())
    if not arguments.check:
        for name, text in pages.items():
            (FOLDER / name).write_text(text, encoding="utf-8")
    elif stale := [line for name, text in pages.items() for line in changes(FOLDER / name, text)]:
        sys.exit(f"docs/reference is out of date. Run `{COMMAND}`.\n\n{''.join(stale)}")


if __name__ == "__main__":
    main()
