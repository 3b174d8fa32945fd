"""Pages show a job's answer, with the server's doubts about it, and claim no more."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from browsing import Dashboard, finished
from playwright.sync_api import Page, expect

from harness import Cli
from problems import generate, write_libsvm

# No fold converges at any of these lambdas.
HOPELESS = "cv d.svm --lambdas 0.03,0.02,0.01 --folds 3 --method pg --max-iterations 2"
SHORT_GRID = "cv d.svm --lambdas 0.6,0.5,0.4 --folds 3"


@pytest.fixture(autouse=True)
def data(folder: Path) -> None:
    write_libsvm(folder / "d.svm", *generate())


def test_warnings_are_announced_and_keep_names_as_text(
    dashboard: Dashboard, page: Page, remote: Cli
) -> None:
    markup = "<img src=x onerror=alert(1)><i>"
    a, y = generate("logistic", features=4)
    table = np.column_stack([a, (y > 0) & (np.cumsum(y > 0) <= 5), y])
    np.savetxt("t.csv", table, delimiter=",", header=f"a,b,c,d,{markup},y", comments="")
    dashboard.open(f"jobs/{finished(remote, 'solve t.csv --lambda 0')}")
    alert = dashboard.card("Warnings").get_by_role("alert")
    expect(alert).to_be_in_viewport()
    expect(alert.get_by_role("listitem")).to_contain_text([re.compile("no finite best value")])
    expect(alert).to_contain_text(markup)
    expect(page.locator("main img, main i")).to_have_count(0)
    expect(dashboard.card("Certificate")).not_to_contain_text("strict minimizer")


def test_a_comparison_marks_the_jobs_that_have_warnings(
    dashboard: Dashboard, page: Page, remote: Cli
) -> None:
    doubted = remote.json(f"{SHORT_GRID} --name doubted")
    sound = finished(remote, "solve d.svm --name sound")
    dashboard.open(f"compare?jobs={doubted['job']},{sound}")
    expect(dashboard.row("sound").locator(".badge")).to_have_text(["Converged"])
    page.get_by_role("link", name="1 warning of doubted").click()
    expect(dashboard.card("Warnings")).to_contain_text("lambda is the smallest of the grid")


@pytest.mark.parametrize(
    ("flags", "claims"), [("", 1), ("--method pg --max-iterations 2", 0)], ids=["sound", "early"]
)
def test_a_strict_minimizer_is_claimed_only_on_the_servers_word(
    dashboard: Dashboard, remote: Cli, flags: str, claims: int
) -> None:
    dashboard.open(f"jobs/{finished(remote, f'solve d.svm {flags}')}")
    certificate = dashboard.card("Certificate")
    expect(certificate).to_contain_text("Least curvature")
    expect(certificate.get_by_text("strict minimizer")).to_have_count(claims)


def test_without_a_choice_of_lambda_there_is_no_mark_and_no_model(
    dashboard: Dashboard, page: Page, remote: Cli
) -> None:
    result = remote.json(HOPELESS, status=1)
    dashboard.open(f"jobs/{result['job']}")
    dashboard.expect_state("Iteration limit")
    expect(dashboard.tile("Objective")).to_contain_text("No λ could be chosen")
    expect(dashboard.card("Downloads").get_by_role("button")).to_have_text(
        ["Path (CSV)", "Iterations (CSV)", "Result (JSON)"]
    )
    for title in ("Paths of the effects", "Held-out deviance"):
        assert "λ min" not in dashboard.chart(title).description
    for title in ("Coefficients", "Certificate", "Fit"):
        expect(dashboard.card(title)).to_have_count(0)
    text = page.get_by_role("main").inner_text()
    assert not re.search(r"NaN|chose λ", text)
    assert text.count(result["warnings"][0]["text"]) == 1
    assert "Fold 1 has no score" not in text

    dashboard.open(f"compare?jobs={result['job']}")
    expect(dashboard.standings.locator(".objective")).to_have_text("\N{EN DASH}")


def test_points_that_lack_folds_say_so(dashboard: Dashboard, page: Page, remote: Cli) -> None:
    job = finished(remote, "cv d.svm --lambdas 0.4,0.2,0.1,0.05 --folds 4")

    def plant(result: dict[str, Any]) -> None:
        result["cross_validation"]["scored_folds"] = [4, 3, 2, 2]
        result["cross_validation"]["failures"] = [
            {"fold": 1, "lambda_index": 1, "lambda_count": 1, "message": "it stalled"},
            {"fold": 2, "lambda_index": 2, "lambda_count": 0, "message": "it diverged"},
            {"fold": 3, "lambda_index": 2, "lambda_count": 2, "message": "it ran out"},
        ]

    dashboard.rewrite("/result", plant)
    dashboard.open(f"jobs/{job}")
    card, chart = dashboard.card("Cross-validation"), dashboard.chart("Held-out deviance")
    expect(card).to_contain_text("At 3 of 4 values of λ, 2 to 3 of 4 folds have a score.")
    chart.plot.scroll_into_view_if_needed()
    chart.point_at(0.02)
    expect(chart.reading("Mean ± standard error")).to_contain_text("2 of 4 folds")
    chart.point_at(0.98)
    expect(chart.reading("Mean ± standard error")).not_to_contain_text("folds")

    card.get_by_text("Why folds lack scores").click()
    expect(card.get_by_role("group").get_by_role("listitem")).to_have_text(
        [
            "Fold 1 has no score at λ = 0.2. It stalled.",
            "Fold 2 has no score from λ = 0.1 on. It diverged.",
            "Fold 3 has no score at 2 values of λ, first at λ = 0.1. It ran out.",
        ]
    )


def test_every_result_names_its_response_and_says_if_that_was_a_default(
    dashboard: Dashboard, page: Page, remote: Cli
) -> None:
    markup = "<img src=x onerror=alert(1)><i>"
    table = np.column_stack(generate(features=4))
    np.savetxt("t.csv", table, delimiter=",", header=f"a,b,c,d,{markup}", comments="")
    default = finished(remote, "solve t.csv --name first")
    named = finished(remote, "solve t.csv --target a --name second")

    dashboard.open(f"jobs/{default}")
    outcome = page.locator(".callout").filter(has_text="Converged after")
    expect(outcome).to_contain_text(f'"{markup}", the last column, since no other was named.')
    expect(dashboard.card("Problem")).to_contain_text(f"Response{markup}The last column, by")
    expect(page.locator("main img, main i")).to_have_count(0)
    dashboard.open(f"jobs/{named}")
    expect(outcome).to_contain_text('The response is "a".')
    expect(dashboard.card("Problem")).to_contain_text("ResponseaLoss")

    dashboard.open(f"compare?jobs={default},{named}")
    expect(page.locator("td.response")).to_have_text([f"{markup}By default", "a"])
    expect(page.locator("main img, main i")).to_have_count(0)
    dashboard.open_whole_form()
    dashboard.choose("Stored")
    expect(dashboard.field("Dataset")).to_contain_text('response "a"')
