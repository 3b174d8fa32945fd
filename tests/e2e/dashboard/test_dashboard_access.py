"""Tokens, hostile names, other sites, proxies and restarts."""

import re
import shlex
from pathlib import Path

from browsing import Dashboard, finished
from playwright.sync_api import expect

from harness import Cli, start_endless, wait_until

TOKEN = "a-token-of-some-length"


def test_the_token_is_asked_for_once_and_can_be_forgotten(browse, serve, folder):
    server, _ = serve(SCNPG_TOKEN=TOKEN)
    job = start_endless(Cli(folder, SCNPG_SERVER=server.address, SCNPG_TOKEN=TOKEN))
    dashboard = browse(server)
    dashboard.expect_failed_requests("401")
    dashboard.open(f"jobs/{job}")
    dialog, field = dashboard.page.get_by_role("dialog"), dashboard.field("Token")
    expect(field).to_be_focused()
    field.press("Escape")
    field.fill("a wrong one")
    field.press("Enter")
    expect(dialog).to_contain_text("refused this token")
    field.fill(TOKEN)
    field.press("Enter")
    dashboard.expect_state("Running")
    expect(dialog).to_be_hidden()

    dashboard.page.reload()
    dashboard.press("Cancel job")
    dashboard.expect_state("Cancelled")
    assert dashboard.download("Coefficients (CSV)").startswith("index,name,value\n")
    assert not any(TOKEN in url for url in dashboard.requests)
    dashboard.press("Forget token")
    expect(dialog).to_be_visible()
    assert dashboard.page.evaluate("localStorage.length") == 0


def test_all_tabs_share_one_token_and_forget_it_together(browse, serve):
    first = browse(serve(SCNPG_TOKEN=TOKEN)[0])
    first.expect_failed_requests("401")
    second = Dashboard(first.page.context.new_page(), first.url)
    for tab in (first, second):
        tab.open()
        expect(tab.field("Token")).to_be_visible()
    second.fill({"Token": "a wrong one"})
    second.press("Continue")
    expect(second.page.get_by_role("dialog")).to_contain_text("refused this token")
    assert first.page.evaluate("localStorage.length") == 0

    first.fill({"Token": TOKEN})
    first.press("Continue")
    expect(second.page.get_by_text("No jobs yet")).to_be_visible()
    first.press("Forget token")
    expect(second.field("Token")).to_be_visible()
    expect(second.page.get_by_text("No jobs yet")).to_have_count(0)


def test_markup_in_names_stays_text(dashboard, page, remote):
    markup = "<img src=x onerror=alert(1)><i>"
    Path(f"{markup}.csv").write_text(f"{markup},y\n1,2\n2,3\n3,5\n")
    name = shlex.quote(markup)
    job = finished(remote, f"path {name}.csv --count 3 --name {name}")
    other = finished(remote, "solve t.svm --name plain")
    for place, selectors in {
        "jobs": [".job-link", ".name .soft"],
        f"jobs/{job}": ["h1", "td.feature", ".legend li", "code"],
        f"compare?jobs={job},{other}": [".contender", ".legend li"],
    }.items():
        dashboard.open(place)
        for selector in selectors:
            expect(page.locator(selector).filter(has_text=markup).first).to_be_visible()
        expect(page.locator("main img, main i")).to_have_count(0)
    assert all(url.startswith(dashboard.url) for url in dashboard.requests)


def test_a_page_of_another_site_cannot_cancel(dashboard, page, remote):
    dashboard.expect_failed_requests("403", "404")
    job = start_endless(remote)
    other_site = dashboard.url.replace("127.0.0.1", "localhost")
    form = f'<form method="post" action="{dashboard.url}api/v1/jobs/{job}/cancel"><button>Go'
    page.route(other_site, lambda route: route.fulfill(body=form, content_type="text/html"))
    page.goto(other_site)
    dashboard.press("Go")
    expect(page.locator("body")).to_contain_text("CROSS_SITE")
    assert remote.job(job)["state"] == "running"


def test_it_works_under_a_proxys_path_over_plain_http(dashboard, page):
    """The browser reaches no such host: each request to it is answered from here."""
    front = "http://proxy.test/tools/scnpg/"

    def forward(route):
        url = route.request.url.replace(front, dashboard.url)
        headers = route.request.headers | {"origin": dashboard.url.rstrip("/")}
        route.fulfill(response=route.fetch(url=url, headers=headers))

    page.route("**/*", lambda route: route.abort())
    page.route(f"{front}**", forward)
    page.goto(front)
    assert not page.evaluate("isSecureContext")
    expect(page.locator("code")).to_contain_text("--server proxy.test:80")
    dashboard.press("Copy")
    expect(page.locator(".toast")).to_have_text("Copied.")
    dashboard.press("Run this example")
    expect(dashboard.card("Coefficients")).to_be_visible()
    assert all(url.startswith(front) for url in dashboard.requests)


def test_pages_recover_from_a_restart_of_the_server(browse, server, remote):
    job = start_endless(remote)
    listing, watching = browse(server), browse(server)
    listing.open()
    watching.open(f"jobs/{job}")
    chart = watching.chart("Objective")
    expect(chart.plot).to_be_visible()
    expect(listing.rows).to_have_count(1)

    banners = [one.page.get_by_text("Reconnecting") for one in (listing, watching)]
    for dashboard in (listing, watching):
        dashboard.expect_failed_requests("net::ERR_")
    server.kill()
    for banner in banners:
        expect(banner).to_be_visible()
    server.start()
    for banner in banners:
        expect(banner).to_be_hidden()

    remote.id("submit t.svm --name afterwards")
    expect(listing.row("afterwards")).to_be_visible()
    expect(watching.card("Problem")).to_contain_text(re.compile(r"Attempt\s*2"))
    watching.press("Cancel job")
    watching.expect_state("Cancelled")
    wait_until(lambda: chart.span == (1, remote.job(job)["iterations"]))
    assert watching.requests.count(watching.url) == 1


def test_the_theme_follows_the_system_until_one_is_chosen(dashboard, page, remote):
    dashboard.open(f"jobs/{finished(remote, 'solve synthetic:gauss')}")
    chart, root = dashboard.chart("Objective"), page.locator("html")
    light, picture = root.evaluate("e => getComputedStyle(e).backgroundColor"), chart.picture
    page.emulate_media(color_scheme="dark")
    expect(root).not_to_have_css("background-color", light)
    wait_until(lambda: chart.picture != picture)
    dashboard.press("Use the light theme")
    page.reload()
    expect(root).to_have_css("background-color", light)
