"""One job's page: its charts, its result and its downloads."""

import csv
import json
import re
from pathlib import Path

import numpy as np
import pytest
from browsing import LONG, finished, number
from playwright.sync_api import expect
from pytest import approx

from harness import ENDLESS, start_endless, wait_until
from problems import generate


def test_charts_grow_and_keep_their_zoom_until_the_job_is_cancelled(dashboard, page, remote):
    dashboard.open()
    job = start_endless(remote, "--name endless")
    page.get_by_role("link", name="endless").click()
    charts = [dashboard.chart(title) for title in ("Objective", "KKT residual", "Support size")]
    end, pictures = charts[0].span[1], {chart.picture for chart in charts}
    wait_until(lambda: all(c.span[1] > end + 50 and c.picture not in pictures for c in charts))

    charts[0].drag(0.2, 0.6)
    zoomed = charts[0].span
    dashboard.wait_for_polls(1)
    assert [chart.span for chart in charts] == [zoomed] * 3
    dashboard.press("Reset zoom")

    dashboard.press("Cancel job")
    dashboard.expect_state("Cancelled")
    expect(page.get_by_text("The best point keeps")).to_be_visible()
    wait_until(lambda: charts[0].span == (1, remote.job(job)["iterations"]))
    assert dashboard.requests.count(dashboard.url) == 1


def test_a_queued_job_shows_its_place_and_can_be_cancelled(dashboard, page, remote):
    start_endless(remote)
    ahead, job = (remote.id(f"submit {ENDLESS}") for _ in range(2))
    dashboard.open(f"jobs/{job}")
    expect(page.get_by_text("1 job before it")).to_be_visible()
    remote.run(f"cancel {ahead}")
    expect(page.get_by_text("It is next")).to_be_visible()
    dashboard.press("Cancel job")
    expect(page.get_by_text("stopped before it had a result")).to_be_visible()


def test_the_cursor_is_shared_and_follows_the_keyboard(dashboard, page, remote):
    result, log = remote.progress("solve synthetic:gauss --method ascn-pg")
    dashboard.open(f"jobs/{result['job']}")
    objective, kkt = dashboard.chart("Objective"), dashboard.chart("KKT residual")
    tolerance = number(kkt.reading("Tolerance").inner_text())
    assert tolerance == approx(1e-9 * result["lambda_max"], rel=0.05)

    def check_cursor():
        entry = log[int(re.search(r"Iteration (\d+)", kkt.figure.inner_text())[1]) - 1]
        assert number(kkt.reading("KKT").inner_text()) == approx(entry["kkt"], rel=0.05)
        assert number(objective.reading("Objective").inner_text()) == approx(entry["objective"])
        return entry["iteration"]

    objective.point_at(0.25)
    assert check_cursor() == approx(len(log) / 4, abs=2)
    page.mouse.move(0, 0)
    objective.plot.press("ArrowRight")
    assert check_cursor() == approx(len(log) * 0.52, abs=2)
    objective.plot.press("+")
    assert kkt.span[1] - kkt.span[0] == approx(len(log) / 2, abs=2)
    objective.plot.press("Escape")
    dashboard.choose("Time")
    expect(kkt.plot).to_have_accessible_name(re.compile("Seconds"))
    assert kkt.span[1] == approx(log[-1]["seconds"], rel=1e-3)


def test_a_long_job_keeps_its_extremes_and_its_last_point_and_zooms_to_each(dashboard, remote):
    result, log = remote.progress(f"solve {LONG} --init random", status=1)
    assert len(log) == 200_000
    dashboard.open(f"jobs/{result['job']}")
    for title, label, key, precision in [
        ("Objective", "Objective", "objective", 1e-8),
        ("KKT residual", "KKT", "kkt", 0.05),
        ("Support size", "Support", "support_size", 0),
    ]:
        chart, values = dashboard.chart(title), [entry[key] for entry in log]
        points, *extremes = chart.curves[label]
        assert chart.span == (1, 200_000)
        assert points < 6000
        assert extremes == approx([min(values), max(values)], rel=precision)
        assert number(chart.reading(label).inner_text()) == approx(values[-1], rel=precision)

    chart.drag(0.5, 0.53)
    chart.drag(0.5, 0.55)
    first, last = chart.span
    wait_until(lambda: chart.curves["Support"].points >= last - first - 1)


def test_an_endless_job_holds_a_bounded_number_of_points(dashboard, remote):
    ahead = start_endless(remote)
    job = remote.id(f"submit {LONG} --step 1e-7 --max-iterations 1e15")
    dashboard.open(f"jobs/{job}")
    dashboard.expect_state("Queued #1")
    remote.run(f"cancel {ahead}")
    chart = dashboard.chart("Objective")
    wait_until(lambda: chart.span[1] > 300_000)
    assert chart.span[0] == 1
    assert chart.curves["Objective"].points <= 6500


def test_a_residual_of_zero_is_drawn(dashboard, page, remote):
    result = remote.json("solve t.svm --lambda-ratio 2 --no-intercept")
    assert result["kkt"] == 0
    dashboard.open(f"jobs/{result['job']}")
    assert dashboard.chart("KKT residual").curves == {"KKT": (1, 0, 0)}
    expect(dashboard.card("Coefficients")).to_contain_text("All are zero")


def test_a_job_that_overflows_says_why(dashboard, page, remote):
    result = remote.json("solve synthetic:gauss --method pg --step 1e300", status=1)
    dashboard.open(f"jobs/{result['job']}")
    dashboard.expect_state("Diverged")
    expect(page.locator(".callout")).to_contain_text(result["message"], ignore_case=True)
    expect(dashboard.chart("Objective").plot.locator("canvas")).to_be_visible()


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([3, "NaN", "Infinity", 0, "-Infinity", 1e-300], (3, 0, 3)),
        ([1.7e308, 5e-324, "NaN", 1, 2, "Infinity"], (4, 5e-324, 1.7e308)),
        ([1, 1 + 2e-16, 1, 1, 1, 1], (6, 1, 1)),
    ],
    ids=["not finite", "vast", "flat"],
)
def test_extreme_values_break_nothing(dashboard, page, remote, values, expected):
    job = finished(remote, f"solve {LONG} --max-iterations {len(values)}")

    def plant(news):
        for entry, value in zip(news["iterations"], values, strict=True):
            entry.update(objective=value, kkt=value)

    dashboard.rewrite("/iterations", plant)
    dashboard.open()
    expect(page.locator("polyline").first).to_have_attribute("points", re.compile(r"^[\d., ]+$"))
    dashboard.open(f"jobs/{job}")
    assert dashboard.chart("Objective").curves == {"Objective": expected}
    assert dashboard.chart("KKT residual").curves["KKT"] == approx(expected)
    dashboard.choose("Gap to best")
    assert dashboard.chart("Gap to the best objective").curves["Gap"].least == 0


def test_cross_validation_shows_its_folds_paths_and_both_choices(dashboard, page, remote):
    result, log = remote.progress("cv synthetic:logistic --count 20 --folds 3")
    dashboard.open(f"jobs/{result['job']}")
    curves = dashboard.chart("Objective").curves
    assert curves["All rows"].points == sum(entry["fold"] == 0 for entry in log)
    assert curves["Folds"].points == sum(entry["fold"] > 0 for entry in log)
    expect(page.get_by_role("radio", name="Gap to best")).to_have_count(0)

    errors = dashboard.chart("Held-out deviance")
    (curve,) = errors.curves.values()
    assert curve == approx((20, min(result["cv_mean"]), max(result["cv_mean"])), rel=1e-3)
    for choice in ("min", "1se"):
        marked = re.search(f"λ {choice} = ([^;]+)", errors.description)[1]
        assert number(marked) == approx(result[f"lambda_{choice}"], rel=0.01)

    largest = max(result["coefficients"], key=lambda entry: abs(entry["effect"]))
    assert next(iter(dashboard.chart("Paths of the effects").curves)) == largest["name"]


def test_coefficients_are_listed_from_the_largest_and_can_be_searched(dashboard, remote):
    result = remote.json("solve synthetic:gauss --lambda-ratio 1e-3 --penalty elastic-net")
    by_size = sorted(result["coefficients"], key=lambda entry: -abs(entry["effect"]))
    dashboard.open(f"jobs/{result['job']}")
    names = dashboard.card("Coefficients").locator("td.feature")
    expect(names).to_have_text([entry["name"] for entry in by_size[:15]])
    dashboard.press("Show more")
    expect(names).to_have_count(min(len(by_size), 215))
    dashboard.field("Find a feature").fill(by_size[-1]["name"])
    expect(names.last).to_have_text(by_size[-1]["name"])
    expect(dashboard.card("Certificate")).to_contain_text("Duality gap")


def test_downloads_match_the_command_line_and_keep_names_as_text(dashboard, remote):
    table = np.column_stack(generate(features=5))
    np.savetxt("t.csv", table, delimiter=",", header='=sum,+a,-b,@c,"d,""e",y', comments="")
    result, log = remote.progress("path t.csv --count 4 --output path.csv")
    dashboard.open(f"jobs/{result['job']}")

    assert dashboard.download("Path (CSV)") == Path("path.csv").read_text()
    table = csv.DictReader(dashboard.download("Coefficients (CSV)").splitlines())
    assert [row["name"] for row in table] == ["(intercept)", "'=sum", "'+a", "'-b", "'@c", 'd,"e']
    iterations = csv.DictReader(dashboard.download("Iterations (CSV)").splitlines())
    assert [float(row["kkt"]) for row in iterations] == [entry["kkt"] for entry in log]
    assert len(json.loads(dashboard.download("Result (JSON)"))["solutions"]) == 4


def test_the_downloaded_model_predicts_as_its_job_does(dashboard, remote):
    table = np.column_stack(generate(features=4))
    np.savetxt("t.csv", table, delimiter=",", header="é,b,c,d,y", comments="", encoding="utf-8")
    job = finished(remote, "cv t.csv --count 5 --folds 3")
    dashboard.open(f"jobs/{job}")
    Path("model.json").write_text(dashboard.download("Model (JSON)"))
    predicted = remote.run("predict model.json t.csv").stdout
    assert len(predicted.splitlines()) == len(table)
    assert predicted == remote.run(f"predict {job} t.csv").stdout


def test_a_download_that_is_refused_says_why(dashboard, page, remote):
    dashboard.expect_failed_requests("404")
    job = finished(remote, "solve t.svm")
    dashboard.open(f"jobs/{job}")
    expect(dashboard.card("Downloads")).to_be_visible()
    remote.run(f"delete {job}")
    dashboard.press("Model (JSON)")
    expect(page.locator(".toast")).to_contain_text(job)


def test_an_unknown_job_or_address_is_explained(dashboard, page):
    dashboard.expect_failed_requests("404")
    dashboard.open("jobs/job-0000000000000000")
    expect(page.get_by_role("main")).to_contain_text(re.compile("cannot be shown.*job-0000"))
    dashboard.open("nowhere")
    expect(page.get_by_text("There is no page at this address")).to_be_visible()
