"""The local search, the ridge, the limit on the support and true coefficients, on every page."""

import re
from pathlib import Path

import numpy as np
import pytest
from browsing import Dashboard, finished, number
from playwright.sync_api import Page, expect
from pytest import approx

from harness import Cli
from problems import generate, write_libsvm, write_values

# The response depends on the first four features. This says the first three and the last.
TRUTH = [1, -1, 1, *[0] * 8, 1]
SEARCHED = "solve tangled.svm --penalty l0 --lambda 0.03"


@pytest.fixture(autouse=True)
def data(folder: Path) -> None:
    write_libsvm(folder / "d.svm", *generate())
    write_values("truth.txt", TRUTH)
    rng = np.random.default_rng(0)
    a = rng.standard_normal((40, 30)) + 2 * rng.standard_normal((40, 1))
    write_libsvm("tangled.svm", a, a[:, :8] @ rng.standard_normal(8) + rng.standard_normal(40))


def expect_no_lambda(dashboard: Dashboard, card: str) -> None:
    expect(dashboard.card("Fit")).to_contain_text("Largest support")
    assert not re.search("λ|NaN", dashboard.page.get_by_role("main").inner_text())
    for plot in dashboard.card(card).get_by_role("img").all():
        expect(plot).to_have_accessible_name(re.compile("^[^λ]*$"))


def test_the_form_takes_the_new_options(dashboard: Dashboard, remote: Cli) -> None:
    dashboard.open_whole_form()
    dashboard.field("Data file").set_input_files("d.svm")
    dashboard.field("True coefficients").set_input_files("truth.txt")
    dashboard.field("Penalty").select_option("l0")
    dashboard.fill({"Ridge": "0.25", "Largest support": "4"})
    expect(dashboard.field("λ ratio")).to_have_attribute("placeholder", "")
    dashboard.field("No local search").check()
    result = dashboard.submit(remote)

    typed = remote.json("solve d.svm --penalty l0 --ridge 0.25 --max-support 4 --no-search")
    assert (result["objective"], result["lambda"]) == (typed["objective"], 0)
    expect(dashboard.card("Problem")).to_contain_text(
        re.compile("Ridge0.25.*At most 4 features.*no search")
    )
    expect(dashboard.card("Fit")).to_contain_text(re.compile("3 of 4 found.*Extra features1"))
    expect(dashboard.page.get_by_text("It has 3 of 4 true features, and 1 other.")).to_be_visible()
    expect(dashboard.card("Repeat this job")).to_contain_text("Replace TRUTH_FILE")
    expect_no_lambda(dashboard, "Convergence")


def test_refusals_stand_beside_the_new_fields(dashboard: Dashboard, remote: Cli) -> None:
    dashboard.expect_failed_requests("400")
    dashboard.open_whole_form()
    dashboard.field("Data file").set_input_files("d.svm")
    dashboard.fill({"Largest support": "2.5"})
    dashboard.expect_refusal("Largest support", "not a whole number")
    dashboard.fill({"Largest support": "2"})
    dashboard.expect_refusal("Largest support", "“Largest support” needs the l0 penalty")
    dashboard.fill({"Largest support": "", "Ridge": "-1"})
    dashboard.expect_refusal("Ridge", "“Ridge” is -1")
    dashboard.fill({"Ridge": ""})
    write_values("short.txt", [1, 2])
    dashboard.field("True coefficients").set_input_files("short.txt")
    dashboard.expect_refusal("True coefficients", "2 values")

    dashboard.press("Remove the file of True coefficients")
    dashboard.choose("Synthetic")
    result = dashboard.submit(remote)
    assert result["features_found"] + result["features_missed"] == 6


def test_a_cross_validation_over_sizes(dashboard: Dashboard, page: Page, remote: Cli) -> None:
    dashboard.open_whole_form()
    dashboard.field("Data file").set_input_files("d.svm")
    dashboard.choose("Cross-validation")
    dashboard.fill({"Largest support": "8", "Folds": "6", "Choice of λ": "One standard error"})
    dashboard.field("Penalty").select_option("l0")
    expect(dashboard.field("Values of λ")).to_have_attribute("placeholder", "")
    result = dashboard.submit(remote)

    best, chosen = int(np.argmin(result["cv_mean"])), result["support_size"]
    assert 0 < chosen < best
    held_out = dashboard.chart("Held-out deviance")
    assert held_out.span == dashboard.chart("Paths of the effects").span == (0, 8)
    assert held_out.description.endswith(f"Best size = {best}; Within 1 SE = {chosen}")
    reading = held_out.reading("Mean of 6 folds ± standard error").inner_text()
    assert number(reading.split()[0]) == approx(result["cv_mean"][chosen], rel=1e-3)
    expect(page.get_by_text(f"Cross-validation chose size {chosen},")).to_be_visible()
    expect_no_lambda(dashboard, "Cross-validation")


def test_a_path_over_sizes_with_its_recovery(dashboard: Dashboard, page: Page, remote: Cli) -> None:
    path = remote.json("path d.svm --penalty l0 --max-support 5 --truth truth.txt")
    dashboard.open(f"jobs/{path['job']}")
    objectives = [solution["objective"] for solution in path["solutions"]]
    curve = dashboard.chart("Least objective").curves["Objective"]
    assert curve == approx((6, objectives[-1], objectives[0]), rel=1e-5)
    recovery = dashboard.chart("Recovery of the true features")
    recovery.plot.scroll_into_view_if_needed()
    recovery.point_at(0.8)
    expect(recovery.figure).to_contain_text(re.compile("Size 4.*Found3.*Missed1.*Extra1"))
    expect(page.get_by_text("The last, at size 5,")).to_be_visible()
    expect_no_lambda(dashboard, "Path")
    dashboard.open()
    expect(page.locator("td.model")).to_contain_text("Path over sizes up to 5")


def test_sizes_of_which_none_could_be_chosen(dashboard: Dashboard, page: Page, remote: Cli) -> None:
    def fail(result: dict) -> None:
        validation = result["cross_validation"]
        del validation["index_min"], validation["index_1se"]
        validation.update(mean=["NaN"] * 4, scored_folds=[1] * 4)
        validation["failures"] = [{"fold": 2, "lambda_index": 1, "lambda_count": 2, "message": "x"}]

    dashboard.rewrite(r"/result\?", fail)
    dashboard.rewrite(r"/jobs/[\w-]+$", lambda job: job.update(no_model=True, held_out=None))
    dashboard.open(f"jobs/{finished(remote, 'cv d.svm --penalty l0 --max-support 3 --folds 3')}")
    expect(page.locator(".tiles")).to_contain_text("No size could be chosen")
    expect(dashboard.card("Cross-validation")).to_contain_text(
        re.compile("At 4 of 4 sizes.*at 2 sizes, first at size 1")
    )


def test_a_grid_that_ends_at_the_limit(dashboard: Dashboard, page: Page, remote: Cli) -> None:
    path = remote.json("path d.svm --count 30 --max-support 3")
    dashboard.open(f"jobs/{path['job']}")
    kept = dashboard.chart("Features kept")
    assert kept.curves["Support"] == (len(path["solutions"]), 0, 3)
    assert kept.span == approx((path["lambda"], path["lambda_ref"]), rel=1e-3)
    expect(dashboard.card("Problem")).to_contain_text("Path up to 3 features")


def test_the_searchs_moves_are_marked(dashboard: Dashboard, page: Page, remote: Cli) -> None:
    result, log = remote.progress(SEARCHED)
    points = sum(entry["search_moves"] > 0 for entry in log)
    assert points > 0
    dashboard.open(f"jobs/{result['job']}")
    chart = dashboard.chart("Objective")
    expect(chart.plot).to_have_accessible_name(re.compile(f"Search moved to {points} point"))
    expect(chart.figure.get_by_role("listitem").last).to_have_text("Search moved")
    assert dashboard.chart("Support size").curves["Subspace"].points == len(log) - points
    moves = f"{result['search_moves']} move"
    expect(dashboard.card("Certificate")).to_contain_text(f"Local search{moves}")
    expect(page.get_by_text(f"The local search made {moves}")).to_be_visible()

    plain = finished(remote, f"{SEARCHED} --no-search")
    dashboard.open(f"jobs/{plain}")
    expect(dashboard.card("Problem")).to_contain_text(plain)
    expect(dashboard.card("Certificate")).to_be_visible()
    expect(page.get_by_role("main")).not_to_contain_text(re.compile("Search moved|ocal search"))

    dashboard.open(f"compare?jobs={result['job']},{plain}")
    expect(page.locator("td.contender")).to_have_text(["Local search: on", "Local search: off"])
    expect(dashboard.chart("Support size").plot).to_have_accessible_name(re.compile("Search moved"))


def test_every_method_finds_the_signal_of_the_example(
    dashboard: Dashboard, page: Page, remote: Cli
) -> None:
    dashboard.open()
    dashboard.press("Run this example")
    dashboard.expect_state("Converged")
    # SCN-PG does not take this penalty.
    dashboard.expect_failed_requests("400")
    dashboard.press("Compare methods")
    expect(page.locator("tbody .badge.good")).to_have_count(4)
    expect(page.get_by_role("columnheader", name="True features")).to_be_visible()
    for job in remote.json("jobs"):
        result = remote.json(f"result {job['id']}")
        assert (result["features_found"], result["features_extra"]) == (6, 0)
        row = dashboard.standings.filter(has=page.locator(f"a.job-link[href$='{job['id']}']"))
        expect(row).to_contain_text(re.compile(r"6 of 6\s*0 extra"))
