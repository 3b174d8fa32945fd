"""Several jobs on the same charts."""

import re

import pytest
from browsing import finished, in_both_browsers, number
from playwright.sync_api import expect
from pytest import approx

from harness import start_endless, wait_until
from problems import generate, write_table, write_values

METHODS = ["PG", "ManAcc", "SCN-PG", "ASCN-PG", "Auto"]


def test_ticked_jobs_are_overlaid_and_a_running_one_grows(dashboard, page, remote):
    result = remote.json("solve synthetic:gauss --name done")
    start_endless(remote, "--name endless")
    dashboard.open()
    for name in ("done", "endless"):
        page.get_by_role("checkbox", name=name).check()
    dashboard.press("Compare")

    chart = dashboard.chart("Objective")
    assert list(chart.curves) == ["done", "endless"]
    assert chart.curves["done"].least == approx(result["objective"])
    end = chart.span[1]
    wait_until(lambda: chart.span[1] > end)
    assert sum(url.endswith(f"jobs/{result['job']}") for url in dashboard.requests) == 1
    assert not any("/events" in url for url in dashboard.requests)

    dashboard.press("Remove endless")
    expect(dashboard.standings).to_have_count(1)


def test_jobs_with_other_labels_have_no_gap_between_them(dashboard, remote):
    data = remote.id("upload t.svm")
    files = [write_values(f"{scale}.txt", [scale, 2, 3, 5, 4]) for scale in (1, 9)]
    jobs = [finished(remote, f"solve {data} --labels {file}") for file in files]
    dashboard.open(f"compare?jobs={','.join(jobs)}")
    expect(dashboard.row("Converged")).to_have_count(2)
    assert len(dashboard.chart("Objective").curves) == 2
    expect(dashboard.page.get_by_role("radio", name="Gap to best")).to_have_count(0)


def test_the_papers_comparison_is_two_clicks_away(dashboard, page):
    dashboard.open()
    page.get_by_role("link", name="Compare").click()
    dashboard.press("Run the paper's comparison")
    expect(dashboard.row("Converged")).to_have_count(5)
    gaps = dashboard.chart("Gap to the best objective")
    wait_until(lambda: list(gaps.curves) == METHODS)
    assert min(curve.least for curve in gaps.curves.values()) == 0


def test_the_runs_of_the_command_line_are_found_and_not_repeated(dashboard, remote):
    trials = remote.json("compare synthetic:logistic --lower -1")
    # In a list, this job looks like one of them.
    finished(remote, "solve synthetic:logistic --lower -0.01 --method pg")
    dashboard.open(f"jobs/{trials[3]['job']}")
    dashboard.press("Compare methods")
    expect(dashboard.standings.locator(".job-link")).to_have_text(METHODS)
    shown = [number(row.locator(".objective").inner_text()) for row in dashboard.standings.all()]
    assert shown == approx([trial["objective"] for trial in trials], rel=1e-11)
    assert len(remote.json("jobs")) == 6


def test_a_method_that_refuses_the_problem_is_left_out_with_its_reason(dashboard, page, remote):
    dashboard.expect_failed_requests("400")
    dashboard.open(f"jobs/{finished(remote, 'solve t.svm --penalty mcp')}")
    dashboard.press("Compare methods")
    expect(page.locator(".toast")).to_contain_text("scn", ignore_case=True)
    expect(dashboard.standings.locator(".job-link")).to_have_text(
        ["PG", "ManAcc", "ASCN-PG", "Auto"]
    )


def test_a_job_that_is_gone_does_not_take_the_others_with_it(dashboard, page, remote):
    dashboard.expect_failed_requests("404")
    job = finished(remote, "solve t.svm --name kept")
    dashboard.open(f"compare?jobs=job-0000000000000000,{job}")
    expect(page.locator(".toast")).to_contain_text("job-0000000000000000")
    assert list(dashboard.chart("Gap to the best objective").curves) == ["kept"]


def compare(dashboard, remote, *flags):
    """Opens the comparison of cross-validations with these flags, and returns their results."""
    a, y = generate(rows=100, features=30)
    write_table("d.csv", {**{f"g{j}": a[:, j] for j in range(30)}, "y": y})
    results = [remote.json(f"cv d.csv --count 25 --folds 4 {each}") for each in flags]
    dashboard.open(f"compare?jobs={','.join(result['job'] for result in results)}")
    expect(dashboard.standings).to_have_count(len(flags))
    return results


@in_both_browsers
def test_cross_validations_are_ranked_overlaid_and_share_features(dashboard, remote):
    labels = ["Lasso", "MCP", "Elastic net"]
    results = compare(dashboard, remote, "", "--penalty mcp", "--penalty elastic-net")
    scores = dict(zip(labels, (result["held_out"]["mean"] for result in results), strict=True))
    assert sorted(labels, key=scores.get) != labels
    expect(dashboard.standings.locator(".job-link")).to_have_text(sorted(labels, key=scores.get))
    expect(dashboard.standings.locator(".rank")).to_have_text(["1", "2", "3"])
    for title in ("Held-out deviance", "Held-out deviance, by support"):
        curves = dashboard.chart(title).curves
        assert {label: curve.least for label, curve in curves.items()} == approx(scores, 1e-3)

    supports = [{each["name"] for each in result["coefficients"]} for result in results]
    shared, card = set.intersection(*supports), dashboard.card("Shared features")
    expect(card).to_contain_text(f"{len(set.union(*supports))} features, and share {len(shared)}.")
    assert set(card.locator("td.feature").all_inner_texts()[: len(shared)]) == shared


@pytest.mark.parametrize(
    ("flags", "labels"),
    [
        (["--penalty mcp --gamma 2", "--penalty mcp --gamma 5"], {"Gamma: 2", "Gamma: 5"}),
        (["", "--standardize"], {f"Standardize the features: {on}" for on in ("on", "off")}),
        (["--penalty mcp", "--penalty mcp --restarts 1"], {"Restarts: none", "Restarts: 1"}),
        (["", "--no-intercept"], {"Intercept: on", "Intercept: off"}),
        (["", "--target g0"], {"Response: y", "Response: g0"}),
    ],
    ids=["gamma", "standardize", "restarts", "intercept", "response"],
)
def test_jobs_are_labelled_by_what_differs(dashboard, remote, flags, labels):
    compare(dashboard, remote, *flags)
    assert set(dashboard.standings.locator(".job-link").all_inner_texts()) == labels


def test_scores_of_different_things_are_not_ranked_or_overlaid(dashboard, remote):
    compare(dashboard, remote, "", "--loss huber")
    doubts = dashboard.card("About the scores")
    expect(doubts).to_contain_text("cannot be compared, since each loss has its own deviance")
    expect(doubts).to_contain_text("“Measure: Mean squared error”")
    expect(dashboard.standings.locator(".rank")).to_have_count(0)
    expect(dashboard.card("Held-out curves")).to_be_hidden()


@in_both_browsers
def test_removing_a_job_keeps_the_colours_and_the_view_also_after_a_reload(dashboard, page, remote):
    compare(dashboard, remote, "--name a", "--name b --ridge 0.1", "--name c --ridge 1")

    def view():
        swatches = [row.locator(".swatch") for row in dashboard.standings.all()]
        return [swatch.get_attribute("style") for swatch in swatches], chart.span

    chart = dashboard.chart("Objective")
    dashboard.choose("Time")
    expect(chart.plot).to_have_accessible_name(re.compile("Seconds"))
    chart.drag(0.2, 0.6)
    colours, span = view()
    page.get_by_role("button", name="Remove").first.click()
    for _ in range(2):
        expect(dashboard.standings).to_have_count(2)
        expect(chart.figure.get_by_role("listitem")).to_have_count(4)
        wait_until(lambda: view() == (colours[1:], span))
        page.reload()
