"""What a page says cannot be taken for something else."""

import re
from pathlib import Path

import numpy as np
import pytest
from browsing import finished, number
from playwright.sync_api import expect
from pytest import approx

from problems import generate, write_table

CV = "cv d.csv --standardize --count 8 --folds 3 --min-ratio 0.05"


@pytest.fixture(autouse=True)
def data(folder):
    a, y = generate("logistic", rows=120, features=10)
    # In these units, odds ratios are beyond the range of a double.
    columns = {f"a feature with the long name {j}": a[:, j] * 1e-6 for j in range(10)}
    write_table("d.csv", columns | {"y": np.where(y > 0, "yes", "no")})


def test_ratios_are_whole_on_a_narrow_page_and_say_what_they_are_of(dashboard, remote):
    result = remote.json(CV)
    dashboard.page.set_viewport_size({"width": 390, "height": 800})
    dashboard.open(f"jobs/{result['job']}")
    card = dashboard.card("Coefficients")
    expect(card).to_contain_text("for one unit of its feature, and the odds are those of “yes”")
    leader = max(result["coefficients"], key=lambda each: abs(each["effect"]))
    *_, ratio, per_deviation = card.locator("tbody tr").first.locator("td").all_inner_texts()
    assert ratio == (">1e300" if leader["value"] > 0 else "<1e-300")
    assert number(per_deviation) == approx(np.exp(leader["effect"]), rel=1e-3)
    assert card.locator(".scroller").evaluate("box => box.scrollWidth <= box.clientWidth")
    assert next(iter(dashboard.chart("Paths of the effects").curves)) == leader["name"]
    expect(dashboard.card("Predict")).to_contain_text("A probability is that of “yes”")
    expect(dashboard.page.get_by_text("Choosing by the held-out score flatters it")).to_be_visible()
    assert ratio in remote.run(CV).stdout


def test_a_file_keeps_its_name_and_a_job_tells_what_became_of_its_gaps(dashboard, remote):
    Path("my gaps.csv").write_text("x,y\n1,2\n2,\n3,4\n4,4\n5,7\n")
    dashboard.expect_failed_requests("400")
    dashboard.open_whole_form()
    dashboard.fill({"Data file": Path("my gaps.csv")})
    dashboard.press("Submit job")
    expect(dashboard.page.get_by_text(re.compile("^my gaps.csv")).last).to_be_visible()
    expect(dashboard.page.get_by_text(re.compile("My gaps"))).to_have_count(0)
    dashboard.fill({"Missing values": "Drop their rows"})
    dashboard.submit(remote)
    expect(dashboard.card("Problem")).to_contain_text("Left out 1 of 5 rows")


def test_compared_stability_selections_show_no_empty_model(dashboard, remote):
    jobs = [finished(remote, f"stability d.csv --pairs 2 --picks {k} --name {k}") for k in (1, 2)]
    dashboard.open(f"compare?jobs={','.join(jobs)}")
    legend = dashboard.chart("Support size").figure.get_by_role("listitem")
    expect(legend).to_have_text(["1", "2"])


def test_a_job_that_is_run_again_can_tune_without_its_default(dashboard, page, remote):
    dashboard.open(f"jobs/{finished(remote, CV)}")
    page.get_by_role("link", name="Run again with changes").click()
    dashboard.fill({"Tuning": ["Penalty"], "Penalty: values to try": ["MCP", "SCAD"]})
    assert [each["penalty"] for each in dashboard.submit(remote)["tuning"]] == ["mcp", "scad"]
