"""Several outputs, survival times and groups, from the form to the job's page."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from browsing import finished, number
from playwright.sync_api import expect

from problems import generate

A, Y = generate(features=4)
FEATURES = pd.DataFrame(A, columns=list("abcd"))


def test_several_responses_are_fitted_in_groups_and_named(dashboard, page, remote):
    dashboard.expect_failed_requests("400")
    FEATURES.assign(**{"<i>up": Y, "down": -2 * Y}).to_csv("t.csv", index=False)
    dashboard.open_whole_form()
    dashboard.field("Data file").set_input_files("t.csv")
    dashboard.fill({"Response columns": ["<i>up", "down"], "Penalty": "Sparse group lasso"})
    expect(page.locator(".detection")).to_contain_text('The responses are "<i>up", "down".')
    dashboard.fill({"Groups": "From a file"})
    dashboard.expect_refusal("Groups", "Choose a file")
    Path("groups.txt").write_text("u\nv\nu\nv\n")
    dashboard.field("Groups: file").set_input_files("groups.txt")
    result = dashboard.submit(remote)
    typed = remote.json(
        "solve t.csv --targets '<i>up,down' --groups groups.txt --penalty sparse-group"
    )
    assert result["coefficients"] == typed["coefficients"]

    coefficients = dashboard.card("Coefficients")
    expect(coefficients.locator("tbody tr")).to_have_count(8)
    name, output, _, _, value = (
        coefficients.locator("tbody tr").first.locator("td").all_inner_texts()
    )
    largest = min(result["coefficients"], key=lambda entry: entry["effect"])
    assert (name, output, number(value)) == ("a", "down", pytest.approx(largest["value"], 1e-5))
    matrix = dashboard.card("Outputs")
    expect(matrix.get_by_role("columnheader")).to_have_text(["Feature", "<i>up", "down"])
    intercepts, first = (
        row.locator("td").all_inner_texts() for row in matrix.locator("tbody tr").all()[:2]
    )
    assert [*map(number, intercepts[1:])] == pytest.approx(result["intercepts"], 1e-5)
    assert (first[0], number(first[2])) == ("a", pytest.approx(largest["value"], 1e-3))
    expect(page.get_by_role("main")).to_contain_text("keeps 8 of 8 coefficients")
    expect(dashboard.card("Repeat this job")).to_contain_text("--groups GROUPS_FILE")
    expect(page.locator("main i")).to_have_count(0)


def test_the_paths_of_classes_name_them(dashboard, remote):
    kinds = np.array(["low", "middle", "high"])[np.digitize(Y, [0, 1])]
    FEATURES.assign(kind=kinds).to_csv("t.csv", index=False)
    dashboard.open(f"jobs/{finished(remote, 'path t.csv --groups columns --count 4')}")
    expect(dashboard.card("Fit")).to_contain_text("high, low, middle")
    assert {"a (low)", "a (high)"} <= dashboard.chart("Paths of the effects").curves.keys()
    assert dashboard.chart("Coefficients kept").curves["Support"].greatest == 12


def test_a_cox_model_takes_its_columns_and_is_scored_by_concordance(dashboard, page, remote):
    rows = np.arange(len(Y))
    times = np.ceil(10 * np.exp(-Y))
    sides = {"died": np.sign(rows % 4), "start": times / 4, "site": np.where(rows % 3, "n", "s")}
    FEATURES.assign(time=times, **sides).to_csv("t.csv", index=False)
    dashboard.open_whole_form()
    expect(dashboard.field("Event")).to_be_hidden()
    dashboard.field("Data file").set_input_files("t.csv")
    dashboard.fill({"Response column": "time", "Loss": "Cox", "Event": "died", "Entry": "start"})
    dashboard.fill({"Strata": "site", "Ties": "Breslow", "Groups": "Each column of the data"})
    expect(dashboard.field("No intercept")).to_be_hidden()
    expect(page.locator(".detection")).to_contain_text(re.compile("80 rows . 4 features"))
    dashboard.choose("Cross-validation")
    dashboard.fill({"Folds": "3", "Measure": "Concordance"})
    result = dashboard.submit(remote)
    typed = remote.json(
        "cv t.csv --target time --loss cox --event died --entry start --strata site"
        " --ties breslow --groups columns --folds 3 --measure c-index"
    )
    assert result["coefficients"] == typed["coefficients"]

    expect(dashboard.card("Problem")).to_contain_text(re.compile("died.*site.*Cox, ties Breslow"))
    expect(dashboard.card("Fit")).not_to_contain_text("Intercept")
    (curve,) = dashboard.chart(r"Held-out concordance \(higher is better\)").curves.values()
    assert curve.greatest > 0.7
    dashboard.open(f"jobs/{finished(remote, 'solve t.csv --target time --loss cox --event died')}")
    expect(dashboard.card("Scores")).to_contain_text(re.compile(r"TrainingConcordance0\.\d"))
