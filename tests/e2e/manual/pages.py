"""Reads the manual's Markdown: its examples, its links and its headings."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from harness import ROOT

README = ROOT / "README.md"
DOCS = ROOT / "docs"
TUTORIAL = DOCS / "tutorial.md"
GUIDES = sorted(DOCS.glob("guides/*.md"))
PAGES = [README, *sorted(DOCS.rglob("*.md"))]

_FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def short_name(path: Path) -> str:
    return str(path.relative_to(ROOT))


@dataclass
class Example:
    """A shell command or a block of code, and the output that the page shows for it."""

    language: str
    code: str
    shown: str = ""


def examples(text: str) -> list[Example]:
    """The examples of a page, in order.

    In a `console` block, a command follows `$ ` and its output stands below it. An `sh` block has
    one command on each line. A `text` block is the output of the example before it.
    """
    found: list[Example] = []
    for language, body in _FENCE.findall(text):
        if language == "console":
            before, *commands = re.split(r"^\$ ", body, flags=re.MULTILINE)
            assert not before, f"a console block must begin with a command:\n{body}"
            found += [Example("sh", *command.split("\n", 1)) for command in commands]
        elif language == "sh":
            found += [Example("sh", line) for line in body.replace("\\\n", "").splitlines() if line]
        elif language == "text":
            found[-1].shown += body
        else:
            found.append(Example(language, body))
    return found


def without_fences(text: str) -> str:
    return _FENCE.sub("", text)


def links(text: str) -> list[str]:
    """The targets of all links and pictures that stay within the project."""
    prose = re.sub(r"`[^`\n]*`", "", without_fences(text))
    prose = re.sub(r"\n\n(?: {4}.*\n)+", "\n\n", prose)
    targets = re.findall(r"\]\(([^)\s]+)\)", prose)
    return [target for target in targets if not re.match(r"[a-z]+:", target)]


def anchors(text: str) -> set[str]:
    """The anchors that GitHub gives the headings. It numbers those that repeat."""
    counts: Counter[str] = Counter()
    found = set()
    for heading in re.findall(r"^#+ (.*)", without_fences(text), re.MULTILINE):
        words = re.sub(r"\]\([^)]*\)", "", heading).strip().lower()
        anchor = re.sub(r"[^\w\- ]", "", words).replace(" ", "-")
        found.add(f"{anchor}-{counts[anchor]}" if counts[anchor] else anchor)
        counts[anchor] += 1
    return found
