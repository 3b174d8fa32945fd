"""The dashboard does only what was asked, and loses no work."""

import os
import re
from pathlib import Path

import numpy as np
import pytest
from browsing import in_both_browsers
from playwright.sync_api import expect

from harness import start_endless, wait_until
from problems import generate, write_table, write_values

A, Y = generate(features=4)


def write(name, y=Y):
    return Path(write_table(name, {**dict(zip("abcd", A.T, strict=True)), "y": y}))


def rewrite(name, y):
    """A browser tells a change by the file's time, which may count in whole seconds."""
    later = Path(name).stat().st_mtime + 5
    os.utime(write(name, y), (later, later))


def click_twice(page, control):
    control.scroll_into_view_if_needed()
    box = control.bounding_box()
    for _ in range(2):
        page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        page.wait_for_timeout(300)


@in_both_browsers
def test_a_double_click_on_cancel_or_submit_acts_once(dashboard, page, remote):
    job = start_endless(remote)
    dashboard.open(f"jobs/{job}")
    dashboard.expect_state("Running")
    click_twice(page, page.get_by_role("button", name="Cancel job"))
    dashboard.expect_state("Cancelled")
    assert (dashboard.job_id, len(remote.json("jobs"))) == (job, 1)

    dashboard.open("new")
    dashboard.fill({"Data file": write("d.csv")})
    expect(page.locator(".detection")).to_contain_text("80 rows")
    click_twice(page, page.get_by_role("button", name="Submit job"))
    dashboard.expect_state("Converged")
    assert len(remote.json("jobs")) == 2


def test_the_second_half_of_a_double_click_misses_what_slid_under_it(dashboard, page, remote):
    jobs = [remote.json(f"solve t.svm --name {name}")["job"] for name in "abc"]
    dashboard.open(f"compare?jobs={','.join(jobs)}")
    # The page's clock stands in for a quick hand, which a busy machine does not have.
    page.evaluate("Object.defineProperty(Event.prototype, 'timeStamp', {get: () => 0})")
    click_twice(page, page.get_by_role("button", name="Remove a"))
    expect(dashboard.standings.locator(".job-link")).to_have_text(["b", "c"])


@in_both_browsers
def test_a_corrected_file_is_read_anew(dashboard, page, remote):
    dashboard.expect_failed_requests("400")
    dashboard.open_whole_form()
    dashboard.fill({"Data file": write("d.csv"), "Loss": "Poisson"})
    dashboard.expect_refusal("Loss", "Poisson")
    rewrite("d.csv", np.round(np.abs(Y)))
    dashboard.expect_refusal("Data file", "d.csv has changed .* choose it again")
    assert remote.json("jobs") == []
    dashboard.fill({"Data file": Path("d.csv")})
    typed = remote.json("solve d.csv --loss poisson")
    assert dashboard.submit(remote)["coefficients"] == typed["coefficients"]


@in_both_browsers
def test_a_file_that_has_grown_is_not_cut_short(dashboard, page, remote):
    dashboard.open("new")
    dashboard.fill({"Data file": write("d.csv", np.round(Y))})
    expect(page.locator(".detection")).to_contain_text("80 rows")
    rewrite("d.csv", Y)
    dashboard.expect_refusal("Data file", "has changed")
    assert remote.json("datasets") == []


@in_both_browsers
def test_the_form_outlasts_a_reload_and_back(dashboard, page, remote):
    dashboard.open("new")
    dashboard.fill({"Data file": write("d.csv"), "Response column": "a", "Penalty": "MCP"})
    dashboard.press("More about the task")
    dashboard.fill({"Gamma": "4", "Columns to leave out": "d", "Folds": "3"})
    page.get_by_role("link", name="New job").click()
    page.reload()
    expect(page.locator(".detection")).to_contain_text("3 features")
    typed = remote.json("cv d.csv --target a --drop d --penalty mcp --gamma 4 --folds 3")
    assert dashboard.submit(remote)["cv_mean"] == typed["cv_mean"]

    page.go_back()
    expect(dashboard.field("Gamma")).to_have_value("4")
    expect(page.locator(".detection")).to_contain_text('The response is "a"')
    dashboard.press("Clear")
    expect(page.locator(".detection")).to_be_hidden()
    expect(dashboard.field("Gamma")).to_have_count(0)


@pytest.fixture
def uploading(dashboard, page):
    """Submits a table of two chunks, and returns the request of the second, which is held back."""
    write_table(
        "d.csv", {**dict(zip("ab", np.tile(A, (400, 1)).T, strict=False)), "y": np.tile(Y, 400)}
    )
    dashboard.open_whole_form()
    dashboard.fill({"Data file": Path("d.csv")})
    expect(page.locator(".detection")).to_contain_text("32,000 rows")
    arrival = dashboard.hold("**/chunks?*")
    page.route("**/chunks?*", lambda route: route.continue_(), times=1)
    dashboard.press("Submit job")
    held = arrival()
    expect(page.get_by_role("progressbar", name="Upload")).to_be_in_viewport()
    return held


def test_a_submission_goes_on_as_it_was_and_pulls_nobody_back(dashboard, page, remote, uploading):
    dashboard.fill({"Response column": "a"})
    page.get_by_role("link", name="Compare").click()
    expect(page.get_by_role("progressbar", name="Upload")).to_be_in_viewport()
    uploading.continue_()
    expect(page.locator(".toast")).to_contain_text("The job was submitted")
    expect(page).to_have_url(re.compile("compare$"))
    page.get_by_role("link", name="Open it").click()
    dashboard.expect_state("Converged")
    assert remote.json(f"result {dashboard.job_id}")["response"] == "y"


def test_a_submission_that_fails_after_the_form_was_left_says_so(dashboard, page, uploading):
    dashboard.expect_failed_requests("net::ERR_FAILED")
    page.get_by_role("link", name="Compare").click()
    uploading.abort()
    expect(page.locator(".toast")).to_contain_text("The job was not submitted")


def test_an_upload_can_be_stopped(dashboard, page, remote, uploading):
    dashboard.press("Stop")
    uploading.continue_()
    expect(page.locator(".toast, [aria-busy]")).to_have_count(0)
    wait_until(lambda: remote.json("status")["streams"]["used"] == 0)
    assert remote.json("jobs") == remote.json("datasets") == []


def ask_for_all_methods(dashboard):
    dashboard.open_whole_form()
    dashboard.choose("Synthetic")
    dashboard.fill({"Problem": "Two classes"})
    dashboard.field("Compare all methods").check()
    dashboard.press("Submit job")


def test_a_comparison_retried_after_a_lost_answer_has_five_jobs(dashboard, page, remote):
    answers = iter([True, True, False])

    def lose_the_third(route):
        response = route.fetch()
        if next(answers):
            route.fulfill(response=response)
        else:
            route.abort()

    dashboard.expect_failed_requests("net::ERR_FAILED")
    page.route("**/api/v1/jobs", lose_the_third, times=3)
    ask_for_all_methods(dashboard)
    expect(page.get_by_text("The server cannot be reached")).to_be_visible()
    page.reload()
    dashboard.press("Submit job")
    expect(dashboard.standings).to_have_count(5)
    assert len(remote.json("jobs")) == 5


def test_a_comparison_retried_after_a_full_queue_has_five_jobs(browse, serve):
    server, cli = serve("--max-queued 3")
    dashboard, busy = browse(server), start_endless(cli)
    dashboard.expect_failed_requests("429")
    ask_for_all_methods(dashboard)
    expect(dashboard.page.locator(".form-footer")).to_contain_text("queue")
    cli.run(f"delete {busy}")
    wait_until(lambda: [job["state"] for job in cli.json("jobs")] == ["succeeded"] * 3)
    dashboard.press("Submit job")
    expect(dashboard.standings).to_have_count(5)
    assert len(cli.json("jobs")) == 5


def test_the_form_goes_on_after_its_dataset_was_deleted(dashboard, remote):
    dashboard.expect_failed_requests("400")
    dashboard.open_whole_form()
    dashboard.fill({"Data file": write("d.csv"), "λ": "-1"})
    dashboard.expect_refusal("λ", "is -1")
    (dataset,) = remote.json("datasets")
    remote.run(f"delete {dataset['id']}")
    dashboard.fill({"λ": "0.1"})
    assert dashboard.submit(remote)["lambda"] == 0.1


def test_the_labels_of_one_file_do_not_stick_to_another(dashboard, page, remote):
    np.save("a.npy", A[:50])
    dashboard.open("new")
    dashboard.fill({"Data file": Path("a.npy"), "Labels file": Path(write_values("y.txt", Y[:50]))})
    expect(page.locator(".detection")).to_contain_text("50 rows")
    dashboard.fill({"Data file": write("d.csv")})
    assert dashboard.submit(remote)["response"] == "y"
