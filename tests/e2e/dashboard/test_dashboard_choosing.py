"""Pages are true of tunings, repeats, outer folds, criteria and stability selections."""

import re
from pathlib import Path

import numpy as np
import pytest
from browsing import Dashboard, number
from playwright.sync_api import Page, expect
from pytest import approx

from harness import Cli
from problems import generate

MARKUP = "<img src=x onerror=alert(1)><i>"


@pytest.fixture(autouse=True)
def data(folder: Path) -> None:
    a, y = generate(rows=120, features=20)
    # In these units the largest coefficient is the one that matters least.
    a[:, 3] /= 100
    names = [MARKUP, *(f"g{j}" for j in range(1, 20)), "y"]
    table = np.column_stack([a, y])
    np.savetxt(folder / "d.csv", table, delimiter=",", header=",".join(names), comments="")


def test_a_tuning_is_shown_as_its_winner(dashboard: Dashboard, page: Page, remote: Cli) -> None:
    result, log = remote.progress(
        "cv d.csv --standardize --tune penalty=l1,mcp --count 8 --min-ratio 0.01 --folds 3"
        " --repeats 2 --outer-folds 2"
    )
    assert (result["penalty"], result["winner"]) == ("mcp", 1)
    dashboard.open()
    expect(page.locator("td.model")).to_contain_text("Tuned penalty")
    score = page.locator("td.held-out").inner_text().split()
    assert (number(score[0]), score[-1]) == (approx(result["held_out"]["mean"], 1e-3), "Deviance")

    dashboard.open(f"jobs/{result['job']}")
    rows = dashboard.card("Tuning").locator("tbody tr")
    expect(rows).to_contain_text(["1. Penalty: Lasso", "2. Penalty: MCPWinner"])
    expect(page.locator(".page-heading")).to_contain_text("MCP")
    expect(dashboard.card("Problem")).to_contain_text("PenaltyMCP, gamma 3")
    tiles = [dashboard.tile(name).inner_text() for name in ("Held-out deviance", "On outer folds")]
    assert [number(text.split()[0]) for text in tiles] == approx(
        [result["held_out"]["mean"], result["outer"]["mean"]], rel=1e-3
    )
    assert list(dashboard.chart("Held-out deviance").curves) == ["Mean of 6 folds ± standard error"]

    chart = dashboard.chart("Objective")
    expect(chart.plot).to_have_attribute("aria-label", re.compile("Candidate 2"))
    places = [(each.get("candidate"), each["fold"], each.get("outer_fold", 0)) for each in log]
    assert chart.curves["Candidate 2"].points == places.count((2, 0, 0))

    by_effect = sorted(result["coefficients"], key=lambda each: -abs(each["effect"]))
    assert by_effect[0] != max(by_effect, key=lambda each: abs(each["value"]))
    names = dashboard.card("Coefficients").locator("td.feature")
    expect(names).to_have_text([each["name"] for each in by_effect])


def test_a_criterion_is_named_with_its_choice(
    dashboard: Dashboard, page: Page, remote: Cli
) -> None:
    result = remote.json("path d.csv --standardize --select bic --relax 0.5 --count 20")
    dashboard.open(f"jobs/{result['job']}")
    outcome = page.locator(".callout").filter(has_text="Converged after").inner_text()
    (chosen,) = re.findall(r"BIC chose λ = (\S+),", outcome)
    assert number(chosen) == approx(result["lambda"], rel=1e-3)
    assert dashboard.chart("BIC").curves["BIC"].least == approx(
        min(result["criterion_values"]), 1e-5
    )
    assert "Chosen λ" in dashboard.chart("Paths of the effects").description
    expect(dashboard.card("Problem")).to_contain_text("Relaxation0.5")


def test_a_stability_selection_has_frequencies_and_no_model(
    dashboard: Dashboard, page: Page, remote: Cli
) -> None:
    result = remote.json("stability d.csv --standardize --pairs 5 --output frequencies.csv")
    dashboard.open()
    expect(page.locator("td.model")).to_contain_text("Stability selection")
    expect(page.locator("td.support")).to_have_text("\N{EN DASH}")

    dashboard.open(f"jobs/{result['job']}")
    cells = dashboard.card("Stability").locator("td:not(.bars)")
    expect(cells).to_have_text(
        [
            text
            for each in result["frequencies"]
            for text in (each["name"], f"{each['frequency']:g}", "Yes" if each["stable"] else "No")
        ]
    )
    expect(cells.first).to_have_text(MARKUP)
    expect(page.locator("main img, main i")).to_have_count(0)
    expect(dashboard.card("Downloads").get_by_role("button")).to_have_text(
        ["Frequencies (CSV)", "Iterations (CSV)", "Result (JSON)"]
    )
    assert dashboard.download("Frequencies (CSV)") == Path("frequencies.csv").read_text()
    for title in ("Coefficients", "Certificate", "Fit"):
        expect(dashboard.card(title)).to_have_count(0)
    assert list(dashboard.chart("Objective").curves) == ["Halves"]
    assert "NaN" not in page.get_by_role("main").inner_text()

    dashboard.open(f"compare?jobs={result['job']}")
    expect(dashboard.standings.locator(".objective")).to_have_text("\N{EN DASH}")
