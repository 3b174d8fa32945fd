"""Signing in and out, usage, owners, and why a job waits."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pytest
from browsing import Dashboard, finished, in_both_browsers
from playwright.sync_api import Page, expect

from department import Department, token_of
from harness import ENDLESS, Cli, Server, start_endless
from problems import generate, write_table

# It gives way between two of its many lambdas, and takes far longer than any test.
LONG_PATH = (
    "synthetic:gauss,rows=400,features=2000 --count 10000"
    " --method pg --step 1e-3 --max-iterations 300"
)
USERS = {"alice": "share=2 max-queued=2 max-stored=1GB", "bob": "", "root": "admin"}
WITHOUT_ALICE = {"bob": "", "root": "admin"}
STORAGE = "JSON.stringify([{...sessionStorage}, {...localStorage}])"


@pytest.fixture
def department(serve: Callable[[str], tuple[Server, Cli]], folder: Path) -> Department:
    return Department(serve, folder, USERS)


@pytest.fixture
def tab(browse: Callable[[Server], Dashboard], department: Department) -> Dashboard:
    dashboard = browse(department.server)
    dashboard.expect_failed_requests("401")
    return dashboard


def sign_in(tab: Dashboard, user: str, token: str = "") -> None:
    tab.fill({"Token": token or token_of(user)})
    tab.field("Token").press("Enter")
    expect(tab.page.get_by_role("banner")).to_contain_text(f"Signed in as {user}")


def enter(tab: Dashboard, user: str, place: str = "") -> None:
    tab.open(place)
    sign_in(tab, user)


def go_to(page: Page, name: str) -> None:
    page.get_by_role("banner").get_by_role("link", name=name, exact=True).click()


def write_secret() -> Path:
    a, y = generate(rows=30, features=4)
    write_table("secret.csv", {"secret_a": a[:, 0], "secret_b": a[:, 1], "y": y})
    return Path("secret.csv")


def expect_no_secret(page: Page) -> None:
    assert "secret" not in page.content() + page.url
    values = page.locator("main input").evaluate_all("all => all.map((input) => input.value)")
    assert "secret" not in "".join(values)
    assert "secret" not in page.evaluate(STORAGE).replace(token_of("bob"), "")


def test_a_user_sees_their_usage_beside_their_limits(
    tab: Dashboard, department: Department
) -> None:
    alice = department["alice"]
    enter(tab, "alice")
    expect(tab.page.get_by_role("button", name="Forget token")).to_be_hidden()
    go_to(tab.page, "Usage")
    expect(tab.tile("Stored")).to_have_text("0 bytesof 1 GiB")
    expect(tab.tile("Share")).to_have_text("2")
    expect(tab.tile("Worker time")).to_have_text("0 s")

    start_endless(alice)
    for _ in range(2):
        alice.id(f"submit {ENDLESS}")
    expect(tab.tile("Queued jobs")).to_have_text("2of 2, full")
    expect(tab.tile("Running jobs")).to_have_text("1")
    expect(tab.tile("Stored")).to_have_text(re.compile(r"[\d.]+ MiBof 1 GiB"))
    expect(tab.tile("Worker time")).not_to_have_text("0 s")
    expect(tab.page.locator("body")).not_to_contain_text(re.compile("bob|root|All users"))

    go_to(tab.page, "Jobs")
    expect(tab.rows).to_have_count(3)
    expect(tab.page.locator("main")).not_to_contain_text("owned by")


def test_an_administrator_sees_all_users_and_owners(tab: Dashboard, department: Department) -> None:
    jobs = {u: finished(department[u], f"solve t.svm --name {u[0]}1") for u in ("alice", "bob")}
    department["bob"].run(f"upload {write_secret()}")
    enter(tab, "root", "usage")
    expect(tab.card("All users").locator("td.lead")).to_have_text(
        ["alice", "bob", "rootAdministrator"]
    )
    expect(tab.row("alice")).to_contain_text("of 1 GiB")
    expect(tab.row("bob")).to_contain_text("no limit")

    for place in ("jobs", f"compare?jobs={','.join(jobs.values())}"):
        tab.open(place)
        for user, job in jobs.items():
            row = tab.rows.filter(has=tab.page.locator(f'.job-link[href$="{job}"]'))
            expect(row).to_contain_text(f"owned by {user}")
    tab.open("new")
    tab.choose("Stored")
    expect(tab.page.get_by_role("option", name="secret.csv")).to_contain_text("owned by bob")
    tab.open(f"jobs/{jobs['alice']}")
    expect(tab.page.locator(".page-heading")).to_contain_text("owned by alice")
    expect(tab.card("Problem")).to_contain_text("owned by alice")

    tab.expect_failed_requests("404")
    department.write(USERS | {"root": ""})
    expect(tab.page.get_by_text("This page cannot be shown")).to_be_visible()
    expect(tab.page.locator("body")).not_to_contain_text("alice")


def test_a_name_stays_text(tab: Dashboard, department: Department) -> None:
    """The server allows no such name, so its answers are rewritten."""
    markup = "<img src=x><i>"

    def rename(status: dict[str, Any]) -> None:
        status["user"] = status["users"][-1]["name"] = markup

    finished(department["alice"], "solve t.svm")
    enter(tab, "root", "jobs")
    tab.rewrite(
        r"/jobs\?", lambda page: page["jobs"][0].update(owner=markup, waiting_reason=markup)
    )
    expect(tab.rows).to_contain_text(f"owned by {markup}Waiting: {markup}")
    expect(tab.page.locator("main img, i")).to_have_count(0)
    tab.rewrite("/status$", rename)
    expect(tab.page.get_by_role("banner")).to_contain_text(markup)
    go_to(tab.page, "Usage")
    expect(tab.row(markup)).to_be_visible()
    expect(tab.page.locator("main img, i")).to_have_count(0)


def test_without_users_only_the_reason_is_new(dashboard: Dashboard, remote: Cli) -> None:
    start_endless(remote)
    job = remote.id(f"submit {ENDLESS} --name waiter")
    reason = remote.job(job)["waiting_reason"]
    dashboard.open()
    expect(dashboard.row("waiter")).to_contain_text(f"Waiting: {reason}")
    dashboard.open(f"jobs/{job}")
    expect(dashboard.page.locator(".callout p")).to_have_text(f"{reason.capitalize()}. It is next.")
    assert not re.search("Sign|Usage|owne", dashboard.page.inner_text("body"))
    dashboard.open("usage")
    expect(dashboard.page.get_by_text("This server has no users")).to_be_visible()


def test_a_job_that_gives_way_shows_as_paused(tab: Dashboard, department: Department) -> None:
    job = department["alice"].id(f"path {LONG_PATH} --detach")
    enter(tab, "alice", f"jobs/{job}")
    tab.expect_state("Running")
    rival = start_endless(department["bob"])
    tab.expect_state("Paused")
    expect(tab.page.locator(".callout")).to_contain_text("given way to another user")
    go_to(tab.page, "Jobs")
    expect(tab.rows).to_contain_text(re.compile("Waiting: it has given way.*Paused"))
    tab.page.go_back()
    tab.expect_state("Paused")
    department["bob"].run(f"cancel {rival}")
    tab.expect_state("Running")
    expect(tab.page.locator(".callout")).to_have_count(0)


def test_a_full_quota_is_told_in_the_form(tab: Dashboard, department: Department) -> None:
    department.write(USERS | {"alice": "max-stored=100"})
    tab.expect_failed_requests("429")
    enter(tab, "alice", "new")
    tab.fill({"Data file": write_secret()})
    tab.expect_refusal("Data file", "you may store 100 bytes")


@pytest.mark.parametrize("page_of", ["running", "ended", "list"])
def test_a_removed_token_leads_to_the_prompt(
    tab: Dashboard, department: Department, page_of: str
) -> None:
    alice = department["alice"]
    jobs = {"ended": finished(alice, "solve t.svm --name secret")}
    jobs["running"] = start_endless(alice, "--name secret")
    enter(tab, "alice", f"jobs/{jobs[page_of]}" if page_of in jobs else "jobs")
    expect(tab.page.locator("main")).to_contain_text("secret")
    if page_of in jobs:
        expect(tab.chart("Objective").plot).to_be_visible()

    tab.expect_failed_requests("net::ERR_")
    department.write(WITHOUT_ALICE)
    expect(tab.page.get_by_role("dialog")).to_contain_text("refused this token")
    expect(tab.field("Token")).to_be_visible()
    expect(tab.page.locator("main")).to_be_empty()
    assert "secret" not in tab.page.content()
    assert tab.requests.count(tab.url) == 2

    sign_in(tab, "bob")
    expect(tab.page.get_by_text("No jobs yet")).to_be_visible()
    expect_no_secret(tab.page)


def test_the_same_user_keeps_the_form_with_a_new_token(
    tab: Dashboard, department: Department
) -> None:
    enter(tab, "alice", "new")
    tab.unfold()
    tab.fill({"Name": "half done"})
    department.file.write_text("alice another-token-for-alice\n")
    sign_in(tab, "alice", "another-token-for-alice")
    expect(tab.field("Name")).to_have_value("half done")


def test_a_refused_submission_is_not_sent_again_as_the_next_user(
    tab: Dashboard, department: Department
) -> None:
    enter(tab, "alice")
    arrival = tab.hold(re.compile("/api/v1/jobs$"))
    tab.press("Run this example")
    submission = arrival()
    # So that it is the submission which learns of the removal.
    tab.hold("**/status")()
    tab.hold(re.compile(r"/api/v1/jobs\?"))()
    department.write(WITHOUT_ALICE)
    submission.continue_()
    sign_in(tab, "bob")
    tab.wait_for_polls(2)
    assert department["root"].json("jobs") == []


@in_both_browsers
@pytest.mark.parametrize("leaving", ["signs out", "is removed"])
def test_the_next_user_finds_nothing_of_the_last(
    tab: Dashboard, department: Department, leaving: str
) -> None:
    page, data = tab.page, write_secret()
    job = finished(department["alice"], f"solve {data} --name secret")
    enter(tab, "alice", f"jobs/{job}")
    expect(tab.card("Coefficients")).to_contain_text("secret_")
    go_to(page, "Jobs")
    page.get_by_role("searchbox").fill("secret")
    expect(page).to_have_url(re.compile("secret"))
    go_to(page, "New job")
    tab.unfold()
    tab.fill({"Name": "secret", "Data file": data})
    expect(page.locator("main")).to_contain_text("secret_a")
    assert "secret" in page.evaluate("JSON.stringify({...sessionStorage})")

    if leaving == "signs out":
        tab.press("Sign out")
        expect(tab.field("Token")).to_be_visible()
        assert page.evaluate(STORAGE) == "[{},{}]"
    else:
        department.write(WITHOUT_ALICE)
    sign_in(tab, "bob")
    for steps_back in range(3):
        if steps_back:
            page.evaluate("history.back()")
        tab.wait_for_polls(1)
        expect(page.locator("main h1")).to_be_visible()
        expect_no_secret(page)

    tab.expect_failed_requests("404")
    tab.open(f"jobs/{job}")
    expect(page.get_by_text("This page cannot be shown")).to_be_visible()
    go_to(page, "New job")
    tab.choose("Stored")
    expect(page.get_by_role("option", name="The server has none yet")).to_be_attached()
    expect_no_secret(page)


def test_all_tabs_change_their_user_together(tab: Dashboard, department: Department) -> None:
    job = finished(department["alice"], "solve t.svm --name secret")
    enter(tab, "alice")
    other = Dashboard(tab.page.context.new_page(), tab.url)
    other.open(f"jobs/{job}")
    other.expect_state("Converged")
    tab.press("Sign out")
    expect(other.field("Token")).to_be_visible()
    sign_in(tab, "bob")
    expect(other.page.get_by_role("banner")).to_contain_text("Signed in as bob")
    expect(other.page.get_by_text("No jobs yet")).to_be_visible()
    expect_no_secret(other.page)


def pages(tab: Dashboard, department: Department) -> Iterator[str]:
    """Opens each page that users add to, and yields its name once it is complete."""
    admin = "an.administrator.with.a.long.name@mathematics.university.example"
    department.write(USERS | {admin: "admin"})
    paused = department["alice"].id(f"path {LONG_PATH} --detach")
    enter(tab, admin, f"jobs/{paused}")
    expect(tab.chart("Objective").plot).to_be_visible()
    start_endless(department["bob"])
    tab.expect_state("Paused")
    yield "paused"
    queued = department[admin].id("submit t.svm")
    tab.open(f"jobs/{queued}")
    expect(tab.page.get_by_text("Waiting to start")).to_be_visible()
    yield "queued"
    tab.open()
    expect(tab.rows).to_have_count(3)
    yield "list"
    tab.open("usage")
    expect(tab.rows).to_have_count(4)
    yield "usage"


@pytest.mark.parametrize(("width", "theme"), [(1280, "light"), (390, "dark")])
def test_the_pages_are_accessible_and_fit(
    tab: Dashboard, department: Department, axe: str, width: int, theme: Any
) -> None:
    tab.page.set_viewport_size({"width": width, "height": 800})
    tab.page.emulate_media(color_scheme=theme, reduced_motion="reduce")
    faults = []
    for name in pages(tab, department):
        faults += [(name, *fault) for fault in tab.faults(axe)]
    assert faults == []
