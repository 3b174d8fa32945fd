"""Several jobs on the same charts."""

from browsing import finished, number
from playwright.sync_api import expect
from pytest import approx

from harness import start_endless, wait_until
from problems import write_values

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
    assert sum(url.endswith(result["job"]) for url in dashboard.requests) == 1
    assert not any("/events" in url for url in dashboard.requests)

    page.get_by_role("link", name="Remove endless").click()
    expect(dashboard.rows).to_have_count(1)


def test_jobs_with_other_labels_have_no_gap_between_them(dashboard, remote):
    data = remote.id("upload t.svm")
    files = [write_values(f"{scale}.txt", [scale, 2, 3, 5, 4]) for scale in (1, 9)]
    jobs = [finished(remote, f"solve {data} --labels {file}") for file in files]
    dashboard.open(f"compare?jobs={','.join(jobs)}")
    expect(dashboard.row("Converged")).to_have_count(2)
    assert len(dashboard.chart("Objective").curves) == 2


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
    expect(dashboard.rows.locator(".contender")).to_have_text(METHODS)
    shown = [number(row.locator("td").nth(2).inner_text()) for row in dashboard.rows.all()]
    assert shown == approx([trial["objective"] for trial in trials], rel=1e-11)
    assert len(remote.json("jobs")) == 6


def test_a_method_that_refuses_the_problem_is_left_out_with_its_reason(dashboard, page, remote):
    dashboard.expect_failed_requests("400")
    dashboard.open(f"jobs/{finished(remote, 'solve t.svm --penalty mcp')}")
    dashboard.press("Compare methods")
    expect(page.locator(".toast")).to_contain_text("scn", ignore_case=True)
    expect(dashboard.rows.locator(".contender")).to_have_text(["PG", "ManAcc", "ASCN-PG", "Auto"])


def test_a_job_that_is_gone_does_not_take_the_others_with_it(dashboard, page, remote):
    dashboard.expect_failed_requests("404")
    job = finished(remote, "solve t.svm --name kept")
    dashboard.open(f"compare?jobs=job-0000000000000000,{job}")
    expect(page.locator(".toast")).to_contain_text("job-0000000000000000")
    assert list(dashboard.chart("Gap to the best objective").curves) == ["kept"]
