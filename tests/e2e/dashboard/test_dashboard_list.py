"""The list of jobs."""

import re

from browsing import finished
from playwright.sync_api import expect

from harness import ENDLESS, start_endless, wait_until


def test_an_empty_server_offers_an_example_and_its_command(dashboard, page, remote):
    dashboard.open()
    command = page.locator("code").inner_text()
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
    row.get_by_role("link").focus()

    curve = row.locator("polyline").first
    before = wait_until(lambda: curve.get_attribute("points"))
    expect(curve).not_to_have_attribute("points", before)
    remote.id("submit t.svm --name second")
    expect(dashboard.row("second")).to_contain_text("Queued #1")
    remote.run(f"cancel {first}")
    expect(dashboard.row("second")).to_contain_text("Converged")
    expect(row).to_contain_text("Cancelled")
    expect(row.get_by_role("link")).to_be_focused()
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
    dashboard.rows.get_by_role("link").click()
    expect(dashboard.card("On Slurm").get_by_role("cell")).to_have_text(
        [
            *["All rows", "4711_0", "node07", "RUNNING", "1"],
            *["Fold 1", "4711_1", "\N{EN DASH}", "PENDING (Resources)", "2"],
        ]
    )


def test_every_view_fits_a_narrow_window(dashboard, page, remote):
    job = finished(remote, f"cv synthetic:gauss --count 5 --folds 2 --name {'W' * 120}")
    other = remote.id(f"submit {ENDLESS}")
    page.set_viewport_size({"width": 360, "height": 700})
    views = {
        "jobs": ".jobs",
        f"jobs/{job}": ".coefficients",
        "new": "main form",
        f"compare?jobs={job},{other}": ".contender >> nth=0",
    }
    for place, landmark in views.items():
        dashboard.open(place)
        expect(page.locator(landmark)).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, place
