"""The list of jobs."""

import re

from browsing import finished, in_both_browsers
from playwright.sync_api import expect
from pytest import approx

from harness import start_endless, wait_until
from routes import call


def test_an_empty_server_offers_an_example_and_its_command(dashboard, page, server, remote):
    dashboard.open()
    command = page.locator("code").inner_text()
    assert command.endswith(f"--server {server.address}")
    dashboard.press("Run this example")
    dashboard.expect_state("Converged")

    typed = remote.json(f"watch {remote.id(command.removeprefix('scnpg '))}")
    assert typed["objective"] == remote.json(f"result {dashboard.job_id}")["objective"]


def test_jobs_from_the_command_line_appear_and_move_on_without_taking_the_focus(
    dashboard, page, remote
):
    dashboard.open()
    expect(page.get_by_text("No jobs yet")).to_be_visible()
    first = start_endless(remote, "--name first --penalty mcp --init zero")
    row = dashboard.row("first")
    expect(row).to_contain_text(re.compile("synthetic:gauss.*Running.*Squared · MCP"))
    expect(page.get_by_text("1 of 1 worker busy")).to_be_visible()
    row.locator(".job-link").focus()

    curve = row.locator("polyline").first
    before = wait_until(lambda: curve.get_attribute("points"))
    expect(curve).not_to_have_attribute("points", before)
    remote.id("submit t.svm --name second")
    expect(dashboard.row("second")).to_contain_text("Queued #1")
    remote.run(f"cancel {first}")
    expect(dashboard.row("second")).to_contain_text("Converged")
    expect(row).to_contain_text("Cancelled")
    expect(row.locator(".job-link")).to_be_focused()
    assert dashboard.requests.count(dashboard.url) == 1
    assert not any("/events" in url for url in dashboard.requests)


def test_search_filter_and_page_are_kept_in_the_address(dashboard, page, remote):
    start_endless(remote, "--name busy")
    for place in range(27):
        remote.id(f"submit t.svm --name waiting-{place:02}")
    dashboard.open()
    expect(dashboard.rows).to_have_count(25)
    dashboard.press("Older")
    expect(dashboard.rows).to_have_count(3)
    page.reload()
    expect(dashboard.rows).to_have_count(3)
    dashboard.press("Newer")
    expect(dashboard.rows).to_have_count(25)

    dashboard.choose("Running")
    expect(dashboard.rows).to_contain_text(["busy"])
    dashboard.field("Search").fill("WAITING-2")
    expect(page.get_by_text("No job matches")).to_be_visible()
    dashboard.choose("Queued")
    expect(dashboard.rows).to_have_count(7)
    page.reload()
    expect(dashboard.rows).to_have_count(7)
    expect(dashboard.field("Search")).to_have_value("WAITING-2")


def test_an_ended_job_is_read_once_and_a_hidden_tab_asks_nothing(dashboard, page, remote):
    finished(remote, "solve t.svm")
    dashboard.open()
    expect(page.locator(".sparkline")).to_be_visible()
    dashboard.wait_for_polls(2)
    assert sum("/iterations" in url for url in dashboard.requests) == 1

    # A headless browser never hides a tab by itself.
    hide = """value => {
        Object.defineProperty(document, "hidden", {value, configurable: true});
        document.dispatchEvent(new Event("visibilitychange"));
    }"""
    page.evaluate(hide, True)
    before = len(dashboard.requests)
    page.wait_for_timeout(3000)
    # The list and the status may each have had a request under way.
    assert len(dashboard.requests) <= before + 2
    remote.id("submit t.svm --name later")
    page.evaluate(hide, False)
    expect(dashboard.row("later")).to_be_visible()


def test_places_on_slurm_are_shown(dashboard, remote):
    job = finished(remote, "cv t.svm --folds 2")
    placements = [
        {"part": 0, "id": "4711_0", "node": "node07", "state": "RUNNING", "attempt": 1},
        {"part": 1, "id": "4711_1", "node": "", "state": "PENDING (Resources)", "attempt": 2},
    ]
    dashboard.rewrite(r"/jobs\?", lambda listed: listed["jobs"][0].update(placements=placements))
    dashboard.rewrite(f"v1/jobs/{job}$", lambda whole: whole.update(placements=placements))
    dashboard.open()
    expect(dashboard.rows).to_contain_text("Slurm 4711_0 · node07")
    dashboard.rows.locator(".job-link").click()
    expect(dashboard.card("On Slurm").get_by_role("cell")).to_have_text(
        [
            *["All rows", "4711_0", "node07", "RUNNING", "1"],
            *["Fold 1", "4711_1", "\N{EN DASH}", "PENDING (Resources)", "2"],
        ]
    )


@in_both_browsers
def test_back_finds_the_page_the_ticks_and_the_scroll_position(dashboard, page, server):
    for place in range(55):
        spec = {"name": f"n{place:02}", "dataset": {"synthetic": {"gauss": {}, "row_count": 5}}}
        call(server, "POST /jobs", {"spec": spec})
    page.set_viewport_size({"width": 1280, "height": 500})
    dashboard.open()
    for first in ("n54", "n29"):
        expect(dashboard.rows.first).to_contain_text(first)
        page.get_by_role("checkbox", name=first).check()
        dashboard.press("Older")
    link = page.get_by_role("link", name="n00", exact=True)
    link.scroll_into_view_if_needed()
    link.click(trial=True)
    scrolled = page.evaluate("scrollY")
    assert scrolled > 0
    link.click()
    expect(dashboard.card("Problem")).to_be_visible()

    page.go_back()
    expect(page.get_by_text("2 jobs chosen")).to_be_visible()
    wait_until(lambda: page.evaluate("scrollY") == approx(scrolled, abs=2))
    dashboard.press("Newer")
    expect(page.get_by_role("checkbox", name="n29")).to_be_checked()


def test_search_finds_what_a_job_is_and_the_tabs_count_its_matches(dashboard, page, remote):
    data = remote.id("upload t.svm")
    finished(remote, f"solve {data} --penalty mcp --name one")
    finished(remote, f"path {data} --count 3 --name two")
    finished(remote, "solve synthetic:gauss --method pg --step 1e300 --name three")
    dashboard.open()
    names, tabs = page.locator(".job-link"), page.get_by_role("radiogroup", name="State")
    dashboard.choose("Not converged")
    expect(names).to_have_text(["three"])
    dashboard.choose("All")
    for words, found in {data: ["two", "one"], "mcp": ["one"], "lasso path": ["two"]}.items():
        dashboard.field("Search").fill(words)
        expect(names).to_have_text(found)
        n = len(found)
        expect(tabs).to_have_text(
            f"All {n}Running 0Queued 0Converged {n}Not converged 0Failed 0Cancelled 0"
        )
