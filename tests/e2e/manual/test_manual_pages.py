"""The links and the length of the README and of all pages under docs/."""

from pathlib import Path
from urllib.parse import unquote

import pytest
from pages import DOCS, PAGES, README, TUTORIAL, anchors, links, short_name

MOST_WORDS = 20_000


def follow(page: Path, link: str) -> tuple[Path, str]:
    """The file that a link leads to, and its anchor or ""."""
    path, _, anchor = unquote(link).partition("#")
    return (page.parent / path).resolve() if path else page, anchor


@pytest.mark.parametrize("page", PAGES, ids=short_name)
def test_every_link_leads_to_a_file_and_a_heading(page: Path) -> None:
    broken = []
    for link in links(page.read_text()):
        target, anchor = follow(page, link)
        if not target.exists() or (anchor and anchor not in anchors(target.read_text())):
            broken.append(link)
    assert not broken, " ".join(broken)


def test_every_page_and_figure_can_be_reached_from_the_readme() -> None:
    reached, unread = {README}, [README]
    while unread:
        page = unread.pop()
        targets = {follow(page, link)[0] for link in links(page.read_text())}
        unread += (targets - reached).intersection(PAGES)
        reached |= targets
    lost = [short_name(path) for path in [*PAGES, *DOCS.glob("figures/*")] if path not in reached]
    assert not lost, " ".join(lost)


def test_the_manual_stays_short() -> None:
    """Counts as `wc -w` does, without the tutorial and the generated reference."""
    counts = {
        short_name(page): len(page.read_text().split())
        for page in PAGES
        if page != TUTORIAL and page.parent != DOCS / "reference"
    }
    total = sum(counts.values())
    assert total <= MOST_WORDS, "\n".join(f"{count:6} {name}" for name, count in counts.items())
