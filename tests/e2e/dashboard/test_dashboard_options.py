"""Labels, defaults and choices are the server's, and its advice comes in the form's words."""

import re
import shutil
from pathlib import Path
from typing import Any

import numpy as np
from browsing import Dashboard, finished, number
from playwright.sync_api import Page, expect
from pytest import approx

from harness import Cli
from problems import generate

# How the command line and the API spell an option.
FOREIGN_SPELLING = re.compile(r"--\w|`")


def test_the_form_and_the_pages_follow_the_servers_description(
    dashboard: Dashboard, page: Page, remote: Cli
) -> None:
    def reword(answer: dict[str, Any]) -> None:
        options = {option["name"]: option for option in answer["options"]}
        options["tol"].update(label="Accuracy", help="How exact", default_value="0.25")
        options["power"].update(range="from here to there")
        options["penalty"].update(default_value="lp")
        # A loss that the page has never heard of, with a shape of its own.
        options["loss"]["choices"].append(
            {"word": "new", "value": "new", "label": "New", "help": ""}
        )
        shape = {"name": "knot", "label": "Knot", "field": "JobSpec.problem.loss.new.knot"}
        answer["options"].append(options["delta"] | shape)
        for choice in options["penalty"]["choices"] + options["method"]["choices"]:
            choice["label"] = f"<i>{choice['word']}"

    dashboard.rewrite("/options$", reword)
    dashboard.open_whole_form()
    expect(dashboard.field("Accuracy")).to_have_attribute("placeholder", "0.25")
    expect(dashboard.field("Accuracy")).to_have_accessible_description("How exact")
    expect(dashboard.field("Power")).to_have_accessible_description(re.compile("here to there"))
    dashboard.choose("Synthetic")
    dashboard.fill({"Loss": "New", "Knot": "2"})
    dashboard.expect_failed_requests("400")
    with page.expect_request("**/jobs") as sent:
        dashboard.press("Submit job")
    assert sent.value.post_data_json["spec"]["problem"] == {"loss": {"new": {"knot": 2}}}
    expect(page.locator("[aria-busy]")).to_have_count(0)
    dashboard.fill({"Loss": "Default", "Penalty": "<i>lp"})
    assert dashboard.submit(remote)["penalty"] == "lp"
    page.get_by_role("link", name="Jobs").click()
    expect(page.locator("td.model")).to_contain_text(re.compile("<i>lp.*<i>auto"))
    expect(page.locator("main i")).to_have_count(0)
    assert sum(url.endswith("/options") for url in dashboard.requests) == 1


def test_each_penalty_has_its_own_default_and_keeps_what_was_typed(
    dashboard: Dashboard, remote: Cli
) -> None:
    dashboard.open_whole_form()
    dashboard.choose("Synthetic")
    dashboard.fill({"Penalty": "MCP", "Gamma": "5"})
    expect(dashboard.field("Gamma")).to_have_attribute("placeholder", "3")
    dashboard.fill({"Penalty": "SCAD"})
    expect(dashboard.field("Gamma")).to_have_attribute("placeholder", "3.7")
    dashboard.submit(remote)
    expect(dashboard.card("Problem")).to_contain_text("SCAD, gamma 5")


def test_a_job_shows_the_defaults_that_it_ran_with(dashboard: Dashboard, remote: Cli) -> None:
    dashboard.open(f"jobs/{finished(remote, 'solve t.svm --loss huber --preset paper')}")
    for text in ("Huber, delta 1.345", "λ ratio 0.05", "ASCN-PG"):
        expect(dashboard.card("Problem")).to_contain_text(text)
    expect(dashboard.card("Repeat this job")).not_to_contain_text("--delta")


def test_a_page_waits_for_the_description_through_an_outage(
    dashboard: Dashboard, page: Page
) -> None:
    dashboard.expect_failed_requests("503")
    page.route("**/options", lambda route: route.fulfill(status=503, body="Down"), times=1)
    dashboard.open_whole_form()
    expect(dashboard.field("Tolerance")).to_be_visible()


def test_an_errors_advice_names_fields_and_choices(dashboard: Dashboard, page: Page) -> None:
    dashboard.expect_failed_requests("400")
    Path("t.csv").write_text("a,b,y\n1,,2\n2,3,5\n4,1,7\n5,2,1\n")
    dashboard.open_whole_form()
    dashboard.field("Data file").set_input_files("t.csv")
    advice = "“Missing values: Drop their rows” or “Missing values: Fill in the mean”"
    expect(page.locator(".detection")).to_contain_text(advice)
    dashboard.expect_refusal("Missing values", advice)
    expect(page.get_by_role("main")).not_to_contain_text(FOREIGN_SPELLING)


def test_advice_brings_its_field_into_view(dashboard: Dashboard, page: Page) -> None:
    dashboard.expect_failed_requests("400")
    Path("t.csv").write_text("a;y\n1,234;2\n2,345;5\n4,567;7\n")
    dashboard.open("new")
    expect(dashboard.field("Decimal mark")).to_have_count(0)
    dashboard.field("Data file").set_input_files("t.csv")
    dashboard.expect_refusal("Decimal mark", "“Decimal mark: point” or “Decimal mark: comma”")
    expect(page.get_by_role("main")).not_to_contain_text(FOREIGN_SPELLING)
    dashboard.fill({"Decimal mark": "comma"})
    expect(page.locator(".detection")).to_contain_text("decimal comma")


def test_an_error_about_the_classes_lands_on_a_field_in_view(dashboard: Dashboard) -> None:
    dashboard.expect_failed_requests("400")
    Path("t.csv").write_text("a,kind\n" + "1,x\n2,y\n3,z\n" * 10)
    dashboard.open("new")
    dashboard.fill({"Data file": Path("t.csv"), "Loss": "Logistic"})
    dashboard.expect_refusal("Positive labels", "“Positive labels”")
    dashboard.fill({"Positive labels": "z"})
    dashboard.press("Submit job")
    expect(dashboard.card("Fit")).to_contain_text("z against x, y")


def test_a_name_that_looks_like_an_option_stays_a_name(dashboard: Dashboard, page: Page) -> None:
    dashboard.expect_failed_requests("400")
    name = "<i>--drop `target`"
    dashboard.open_whole_form()
    Path("t.csv").write_text("a,y\n1,2\n2,5\n4,7\n")
    dashboard.type_name("Columns to leave out", name)
    dashboard.field("Data file").set_input_files("t.csv")
    dashboard.expect_refusal("Columns to leave out", re.escape(name))
    expect(page.locator("main i")).to_have_count(0)


def test_a_servers_limit_keeps_its_flag(browse: Any, serve: Any) -> None:
    dashboard = browse(serve(SCNPG_MAX_ROWS=3)[0])
    dashboard.expect_failed_requests("400", "413")
    dashboard.open_whole_form()
    dashboard.field("Data file").set_input_files("t.svm")
    dashboard.expect_refusal("Data file", r"\(--max-rows\)")


def test_warnings_name_fields(dashboard: Dashboard, remote: Cli) -> None:
    a, y = generate(features=4)
    table = np.column_stack([a * [1, 1, 1, 1e6], y])
    np.savetxt("t.csv", table, delimiter=",", header="a,b,c,d,y", comments="")
    job = finished(remote, "cv t.csv --count 5 --folds 3")
    dashboard.open(f"jobs/{job}")
    expect(dashboard.card("Warnings")).to_contain_text("“Standardize the features”")
    expect(dashboard.card("Warnings")).not_to_contain_text(FOREIGN_SPELLING)


def test_the_jobs_of_each_release_are_shown_with_their_defaults(browse: Any, serve: Any) -> None:
    """A release may have stored no resolved spec, and no origin of a result."""
    releases = sorted(Path(__file__).parents[1].glob("compatibility/releases/*/data"))
    assert releases
    for data in releases:
        server, cli = serve("--retention inf")
        server.stop()
        shutil.rmtree(server.data)
        shutil.copytree(data, server.data)
        server.start()
        dashboard = browse(server)
        # A job can outlive its dataset.
        dashboard.expect_failed_requests("404")
        jobs = {job["id"]: job["task"] for job in cli.json("jobs") if job["state"] == "succeeded"}
        assert "cv" in jobs.values()
        for job, task in jobs.items():
            dashboard.open(f"jobs/{job}")
            problem = dashboard.card("Problem")
            expect(problem).to_contain_text(job)
            expect(dashboard.card("Downloads")).to_be_visible()
            expect(problem).to_contain_text(re.compile("Loss.+Penalty.+Task.+Method.+Submitted"))
            expect(problem).not_to_contain_text(re.compile("NaN|METHOD_"))
            if task == "cv":
                marked = re.search(r"λ min = ([^;]+)", dashboard.chart("Held-out .*").description)
                best = cli.json(f"result {job}")["lambda_min"]
                assert marked
                assert number(marked[1]) == approx(best, rel=1e-2)
