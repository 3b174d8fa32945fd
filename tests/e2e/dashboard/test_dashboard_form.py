"""The form for a new job."""

import re
from pathlib import Path

import numpy as np
from playwright.sync_api import expect

from problems import generate, write_values


def fill(dashboard, entries):
    for label, value in entries.items():
        field = dashboard.field(label)
        if field.evaluate("control => control.tagName") == "SELECT":
            field.select_option(label=value)
        else:
            field.fill(value)


def submit(dashboard, remote):
    """Returns the result."""
    dashboard.press("Submit job")
    dashboard.expect_state("Converged")
    return remote.json(f"result {dashboard.job_id}")


def expect_refusal(dashboard, label, message):
    dashboard.press("Submit job")
    expect(dashboard.field(label)).to_have_accessible_description(re.compile(message))
    expect(dashboard.field(label)).to_be_focused()
    expect(dashboard.page.locator("[aria-invalid]")).to_have_count(1)


def test_a_quadratic_form_is_solved_without_an_intercept(dashboard, remote):
    Path("q.csv").write_text("p,q,b\n2,0.5,3\n0.5,1,-1\n")
    dashboard.open("new")
    dashboard.field("Data file").set_input_files("q.csv")
    fill(dashboard, {"Loss": "Quadratic form", "Or λ itself": "0"})
    expect(dashboard.field("Fit an intercept")).to_be_hidden()
    values = [entry["value"] for entry in submit(dashboard, remote)["coefficients"]]
    np.testing.assert_allclose(values, [2, -2])


def test_a_table_of_several_chunks_is_described_uploaded_and_solved(dashboard, page, remote):
    dashboard.expect_failed_requests("400")
    a, y = generate(rows=12_000, features=4)
    a[5, 1] = np.nan
    table = np.column_stack([y, a])
    np.savetxt("t.csv", table, delimiter=";", header="price;a;b;c;d", comments="")
    assert Path("t.csv").stat().st_size > 2**20

    dashboard.open("new")
    dashboard.field("Data file").set_input_files("t.csv")
    found = page.locator(".detection")
    expect(found).to_contain_text(re.compile('rows . 4 features.*semicolon.*column "d"'))
    assert remote.json("datasets") == []
    fill(dashboard, {"Response column": "cost"})
    expect_refusal(dashboard, "Response column", 'no column "cost"')
    fill(dashboard, {"Response column": "price", "Columns to leave out": "c"})
    expect_refusal(dashboard, "Missing values", "1 value is missing")

    fill(dashboard, {"Missing values": "Fill in the mean", "Loss": "Huber", "Delta": "2"})
    fill(dashboard, {"Penalty": "MCP", "Gamma": "4", "Or λ itself": "0.05", "Name": "prices"})
    dashboard.field("Standardize the features").check()
    result = submit(dashboard, remote)
    expect(page.get_by_role("heading", level=1)).to_have_text("prices")
    typed = remote.json(
        "solve t.csv --target price --drop c --missing mean --loss huber --delta 2 --penalty mcp"
        " --gamma 4 --lambda 0.05 --standardize"
    )
    assert result["coefficients"] == typed["coefficients"]


def test_an_abandoned_preview_is_deleted_once_its_chunk_has_been_answered(dashboard, page, remote):
    held = []
    page.route("**/chunks?*", lambda route: held.append(route), times=1)
    dashboard.open("new")
    dashboard.field("Data file").set_input_files("t.svm")
    while not held:
        dashboard.wait_for_polls(1)
    fill(dashboard, {"Missing values": "Fill in the mean"})
    expect(page.locator(".detection")).to_contain_text("5 rows")
    assert remote.json("status")["streams"]["used"] == 1

    with page.expect_response(lambda response: response.request.method == "DELETE") as deletion:
        held[0].continue_()
    assert deletion.value.ok
    assert remote.json("status")["streams"]["used"] == 0


def test_labels_may_be_a_file_of_their_own(dashboard, remote):
    dashboard.expect_failed_requests("400")
    a, y = generate("logistic")
    np.save("a.npy", a)
    dashboard.open("new")
    dashboard.field("Data file").set_input_files("a.npy")
    expect_refusal(dashboard, "Labels file", "no response")
    Path("bad.txt").write_text("1\n-1\n")
    dashboard.field("Labels file").set_input_files("bad.txt")
    expect_refusal(dashboard, "Labels file", "bad.txt")

    dashboard.field("Labels file").set_input_files(write_values("y.txt", y))
    dashboard.choose("Cross-validation")
    fill(dashboard, {"Values of λ": "8", "Folds": "4", "Score": "AUC"})
    typed = remote.json("cv a.npy --labels y.txt --count 8 --folds 4 --measure auc")
    assert submit(dashboard, remote)["cv_mean"] == typed["cv_mean"]


def test_a_stored_dataset_can_be_picked(dashboard, remote):
    typed = remote.json("path t.svm --count 5")
    dashboard.open("new")
    dashboard.choose("Stored")
    expect(dashboard.field("Dataset")).to_contain_text("t.svm")
    dashboard.choose("Path")
    fill(dashboard, {"Values of λ": "5"})
    assert submit(dashboard, remote)["objective"] == typed["objective"]
    assert dashboard.chart("Features kept").curves == {"Support": (5, 0, 1)}


def test_each_error_stands_beside_its_field(dashboard, remote):
    dashboard.expect_failed_requests("400")
    dashboard.open("new")
    expect_refusal(dashboard, "Data file", "Choose a file")
    dashboard.choose("Synthetic")
    fill(dashboard, {"Penalty": "SCAD"})
    for label, wrong, message, right in [
        ("Rows", "0", "row_count is 0", ""),
        ("Features", "1.5", "not a whole number", ""),
        ("Gamma", "2", "gamma is 2", ""),
        ("λ ratio", "-1", "lambda_ratio is -1", ""),
        ("Or λ itself", "small", "not a number", ""),
        ("Or λ itself", "-1", "lambda is -1", ""),
        ("Tolerance", "-1", "tolerance is -1", ""),
        ("Name", "n" * 5000, "name", ""),
        ("Loss", "Poisson", "Poisson", "Automatic"),
        ("Method", "SCN-PG", "scn|SCN", "Auto"),
    ]:
        fill(dashboard, {label: wrong})
        expect_refusal(dashboard, label, message)
        fill(dashboard, {label: right})
    dashboard.choose("Cross-validation")
    for label, wrong, message, right in [
        ("Values of λ", "0", "count is 0", ""),
        ("Folds", "1", "fold_count is 1", ""),
        ("Score", "AUC", "measure", "Deviance"),
    ]:
        fill(dashboard, {label: wrong})
        expect_refusal(dashboard, label, message)
        fill(dashboard, {label: right})
    assert remote.json("jobs") == []


def test_all_methods_can_be_submitted_at_once(dashboard):
    dashboard.open("new")
    dashboard.choose("Synthetic")
    fill(dashboard, {"Problem": "Two classes", "Method": "Compare all five"})
    dashboard.press("Submit job")
    expect(dashboard.row("Converged")).to_have_count(5)


def test_submitting_again_after_a_lost_answer_makes_no_second_job(dashboard, page, remote):
    def lose_answer(route):
        route.fetch()
        route.abort()

    dashboard.expect_failed_requests("net::ERR_FAILED")
    page.route("**/api/v1/jobs", lose_answer, times=1)
    dashboard.open("new")
    dashboard.choose("Synthetic")
    dashboard.press("Submit job")
    expect(page.get_by_text("The server cannot be reached")).to_be_visible()
    submit(dashboard, remote)
    assert len(remote.json("jobs")) == 1
