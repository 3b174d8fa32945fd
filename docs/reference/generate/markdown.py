"""Turns plain text into GitHub's Markdown."""

import re
import textwrap
from collections.abc import Iterable, Sequence

COMMAND = "tests/run reference"


def document(title: str, source: str, blocks: Iterable[str]) -> str:
    notice = f"This page is generated from {source}. Do not edit it: run `{COMMAND}`."
    return join([f"# {title}", notice, *blocks]) + "\n"


def join(blocks: Iterable[str]) -> str:
    return "\n\n".join(block for block in blocks if block)


def escape(text: str) -> str:
    """Keeps what is between backticks, sets flags as code, and escapes the rest."""
    parts = re.split(r"(`[^`]*`|(?<![\w-])--[a-z](?:[\w=-]*\w)?)", text)
    parts[::2] = [re.sub(r"[*$\\]|<(?=\w)|(?<!\w)_", r"\\\g<0>", part) for part in parts[::2]]
    parts[1::2] = [code(part.strip("`")) for part in parts[1::2]]
    return "".join(parts)


def prose(text: str) -> str:
    """Converts a comment or a docstring, in which an indented paragraph is preformatted."""
    paragraphs = [part for part in text.strip("\n").split("\n\n") if part.strip()]
    return join(
        fence(textwrap.dedent(part)) if part.startswith(" ") else escape(" ".join(part.split()))
        for part in paragraphs
    )


def sentence(text: str) -> str:
    return text if not text or text.endswith((".", ":")) else text + "."


def code(text: str) -> str:
    return f"`{text}`"


def codes(words: Iterable[str]) -> str:
    return ", ".join(map(code, words))


def fence(text: str, language: str = "text") -> str:
    return f"```{language}\n{text}\n```"


def link(text: str, heading: str, page: str = "") -> str:
    anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
    return f"[{text}]({page}#{anchor})"


def item(head: str, body: str = "") -> str:
    """One entry of a list. The body may have several paragraphs."""
    return "- " + textwrap.indent(f"{head}: {body}" if body else head, "  ").lstrip()


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Gives an empty text if there are no rows."""
    lines = ["| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |" for row in rows]
    top = ["| " + " | ".join(headings) + " |", "|---" * len(headings) + "|"]
    return "\n".join(top + lines) if lines else ""
