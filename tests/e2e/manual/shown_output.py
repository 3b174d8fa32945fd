"""Compares the output that a page shows with the real one, loosely enough for any processor."""

import math
import re

_NUMBER = re.compile(r"(?<![\w.])-?\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?")
_DURATION = re.compile(r"\d (?:ms|s)\b")
# Ids, dates with their times, and ports that the system picked.
_ARBITRARY = re.compile(r"\b(?:job|ds)-[0-9a-f]+|\d{4}-\d\d-\d\d \d\d:\d\d:\d\d|(?<=\.1:)\d+")
# Residuals and errors below this size are mostly rounding, so they all count as equal.
_NEGLIGIBLE = 1e-6
_RELATIVE_TOLERANCE = 0.02


def missing_line(shown: str, printed: str) -> str | None:
    """The first shown line that was not printed in its turn. A page may leave lines out."""
    remaining = iter(printed.splitlines())
    for line in shown.splitlines():
        if _is_checked(line) and not any(_agree(line, other) for other in remaining):
            return line
    return None


def _is_checked(line: str) -> bool:
    """Blank lines, "...", the curve of a plot and the rows of a progress table are not."""
    if line.strip() in ("", "...") or re.search(r"[|+][ *:O^v-]{20}", line):
        return False
    return not (_DURATION.search(line) and len(_words(line)) == 1)


def _agree(shown: str, printed: str) -> bool:
    shown, printed = (_ARBITRARY.sub("*", line) for line in (shown, printed))
    if _DURATION.search(shown):
        # Such a line also counts iterations, which rounding may change.
        return _words(shown)[:2] == _words(printed)[:2]
    if _words(shown) != _words(printed) or len(_numbers(shown)) != len(_numbers(printed)):
        return False
    return all(
        math.isclose(a, b, rel_tol=_RELATIVE_TOLERANCE, abs_tol=_NEGLIGIBLE)
        for a, b in zip(_numbers(shown), _numbers(printed), strict=True)
    )


def _words(line: str) -> list[str]:
    return re.findall(r"[^\W\d]\w*", _NUMBER.sub(" ", line))


def _numbers(line: str) -> list[float]:
    return [float(number.replace(",", "")) for number in _NUMBER.findall(line)]
