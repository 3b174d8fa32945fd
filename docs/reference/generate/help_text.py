"""Reads a program's --help, as proto/help_layout.h lays it out."""

import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

# Where the meaning of an entry begins. After a longer name, it begins on the next line.
MEANING_COLUMN = 28
# CLI11 adds these to a flag's name. Their wording and order differ between its releases.
ANNOTATION = re.compile(r" (\(Env:|Excludes:|Needs:|REQUIRED).*")


@dataclass(frozen=True)
class Entry:
    """A flag, an argument or a command."""

    name: str
    #: The placeholder of a flag's value, such as FILE.
    value: str
    meaning: tuple[str, ...]
    choices: tuple[str, ...]
    required: bool


@dataclass(frozen=True)
class Help:
    description: str
    usage: str
    examples: list[str]
    #: The entries under each heading.
    sections: dict[str, list[Entry]]
    #: The paragraphs at the end.
    footer: list[str]


def plain_environment() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if not name.startswith("SCNPG_")}


def read_help(program: Path, *command: str) -> Help:
    text = subprocess.check_output(
        [program, *command, "--help"], env=plain_environment(), encoding="utf-8"
    )
    top, *blocks = re.split(r"\n\n+", text.strip())
    description, usage = top.split("\nUsage: ")
    found = Help(description, usage, examples=[], sections={}, footer=[])
    for block in blocks:
        heading, _, body = block.partition(":\n  ")
        if not body:
            found.footer.append(block)
        elif heading == "Examples" or body.startswith("scnpg "):
            found.examples.extend(body.split("\n  "))
        else:
            entries = map(parse_entry, re.split(r"\n(?=  \S)", "  " + body))
            shown = [entry for entry in entries if not entry.name.endswith("--help")]
            found.sections.setdefault(heading, []).extend(shown)
    return found


def parse_entry(text: str) -> Entry:
    left, *meaning = text.split("\n")
    if left[MEANING_COLUMN - 1 : MEANING_COLUMN] == " " and not (
        meaning and ANNOTATION.search(left)
    ):
        left, meaning = left[:MEANING_COLUMN], [left[MEANING_COLUMN:], *meaning]
    meaning = [line.strip() for line in meaning]
    name, value, *_ = [*ANNOTATION.sub("", left).split(), ""]
    # CLI11 appends its checks to the type, as in TEXT:{text,json} and INT:POSITIVE.
    value, _, check = value.partition(":")
    choices = check.strip("{}").split(",") if check.startswith("{") else []
    # The command line lists a flag's choices on a last line of their own.
    if len(meaning) > 1 and re.fullmatch(r"[\w-]+( \| [\w-]+)*", meaning[-1]):
        choices = meaning.pop().split(" | ")
    return Entry(name, value, tuple(meaning), tuple(choices), " REQUIRED" in left)
