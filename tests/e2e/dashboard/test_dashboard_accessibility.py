"""Every page passes axe's checks and fits its window, at both widths and in both themes."""

from pathlib import Path

import numpy as np
import pytest
from browsing import finished
from playwright.sync_api import expect

from harness import start_endless
from problems import generate, write_table

LONG_NAME = "a_feature_with_a_name_that_is_far_too_long_for_any_column"


def pages(dashboard, remote):
    """Opens each page in turn, and yields its name once it is complete."""
    page = dashboard.page
    dashboard.open()
    expect(page.locator("code")).to_be_visible()
    yield "welcome"

    a, y = generate(rows=90, features=8)
    columns = {LONG_NAME: a[:, 0], **{f"g{j}": a[:, j] for j in range(1, 8)}}
    write_table("d.csv", columns | {"y": y})
    write_table("kinds.csv", columns | {"kind": np.array(["a", "b", "c"])[np.digitize(y, [0, 1])]})
    dashboard.open_whole_form("Cross-validation")
    dashboard.fill({"Data file": Path("d.csv"), "Columns to leave out": LONG_NAME})
    dashboard.fill({"Tuning": ["Penalty", "Ridge"], "Groups": "From a file"})
    page.get_by_text("What became of each column").click()
    dashboard.expect_refusal("Tuning", "values to try")
    yield "form"

    short = "--count 8 --folds 3 --min-ratio 0.1"
    lines = {
        "tuning": f"cv d.csv {short} --tune penalty=l1,mcp --name {'W' * 120}",
        "classes": f"cv kinds.csv {short}",
        "stability": "stability d.csv --pairs 3",
    }
    jobs = {name: finished(remote, line) for name, line in lines.items()}
    for name, job in jobs.items():
        dashboard.open(f"jobs/{job}")
        expect(dashboard.card("Downloads")).to_be_visible()
        expect(dashboard.chart("Objective").plot).to_be_visible()
        yield name
    others = [finished(remote, f"cv d.csv {short} --standardize"), start_endless(remote)]
    dashboard.open(f"compare?jobs={','.join([jobs['tuning'], jobs['stability'], *others])}")
    expect(dashboard.card("Held-out curves")).to_be_visible()
    remote.run(f"cancel {others[1]}")
    yield "compare"
    dashboard.open()
    page.get_by_role("checkbox").first.check()
    yield "list"


@pytest.mark.parametrize(("width", "theme"), [(1280, "light"), (390, "dark")])
def test_every_page(dashboard, page, remote, axe, width, theme):
    page.set_viewport_size({"width": width, "height": 800})
    page.emulate_media(color_scheme=theme, reduced_motion="reduce")
    faults = []
    for name in pages(dashboard, remote):
        faults += [(name, *fault) for fault in dashboard.faults(axe)]
    assert faults == []
