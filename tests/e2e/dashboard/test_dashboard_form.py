"""The form for a new job."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from problems import generate, write_libsvm, write_values


def test_a_quadratic_form_is_solved_without_an_intercept(dashboard, remote):
    Path("q.csv").write_text("p,q,b\n2,0.5,3\n0.5,1,-1\n")
    dashboard.open_whole_form()
    dashboard.field("Data file").set_input_files("q.csv")
    dashboard.fill({"Loss": "Quadratic form", "λ": "0"})
    expect(dashboard.field("No intercept")).to_be_hidden()
    values = [entry["value"] for entry in dashboard.submit(remote)["coefficients"]]
    np.testing.assert_allclose(values, [2, -2])


def test_a_table_of_several_chunks_is_described_uploaded_and_solved(dashboard, page, remote):
    dashboard.expect_failed_requests("400")
    a, y = generate(rows=12_000, features=4)
    a[5, 1] = np.nan
    table = np.column_stack([y, a])
    np.savetxt("t.csv", table, delimiter=";", header="price;a;b;c;d", comments="")
    assert Path("t.csv").stat().st_size > 2**20

    dashboard.open_whole_form()
    dashboard.field("Data file").set_input_files("t.csv")
    found = page.locator(".detection")
    expect(found).to_contain_text(re.compile('rows . 4 features.*semicolon.*response is "d"'))
    assert remote.json("datasets") == []
    dashboard.fill({"Response column": "price", "Columns to leave out": "c"})
    dashboard.expect_refusal("Missing values", "1 value is missing")

    dashboard.fill({"Missing values": "Fill in the mean", "Loss": "Huber", "Delta": "2"})
    dashboard.fill({"Penalty": "MCP", "Gamma": "4", "λ": "0.05", "Name": "prices"})
    dashboard.field("Standardize the features").check()
    result = dashboard.submit(remote)
    expect(page.get_by_role("heading", level=1)).to_have_text("prices")
    typed = remote.json(
        "solve t.csv --target price --drop c --missing mean --loss huber --delta 2 --penalty mcp"
        " --gamma 4 --lambda 0.05 --standardize"
    )
    assert result["coefficients"] == typed["coefficients"]


def test_an_abandoned_preview_is_deleted_once_its_chunk_has_been_answered(dashboard, page, remote):
    arrival = dashboard.hold("**/chunks?*")
    dashboard.open_whole_form()
    dashboard.field("Data file").set_input_files("t.svm")
    held = arrival()
    dashboard.fill({"Missing values": "Fill in the mean"})
    expect(page.locator(".detection")).to_contain_text("5 rows")
    assert remote.json("status")["streams"]["used"] == 1

    with page.expect_response(lambda response: response.request.method == "DELETE") as deletion:
        held.continue_()
    assert deletion.value.ok
    assert remote.json("status")["streams"]["used"] == 0


def test_labels_may_be_a_file_of_their_own(dashboard, remote):
    dashboard.expect_failed_requests("400")
    a, y = generate("logistic")
    np.save("a.npy", a)
    dashboard.open_whole_form()
    dashboard.field("Data file").set_input_files("a.npy")
    dashboard.expect_refusal("Labels file", "no response")
    Path("bad.txt").write_text("1\n-1\n")
    dashboard.field("Labels file").set_input_files("bad.txt")
    dashboard.expect_refusal("Labels file", "bad.txt")

    dashboard.field("Labels file").set_input_files(write_values("y.txt", y))
    dashboard.choose("Cross-validation")
    dashboard.fill({"Values of λ": "8", "Folds": "4", "Measure": "AUC"})
    typed = remote.json("cv a.npy --labels y.txt --count 8 --folds 4 --measure auc")
    assert dashboard.submit(remote)["cv_mean"] == typed["cv_mean"]


def test_a_stored_dataset_can_be_picked(dashboard, remote):
    typed = remote.json("path t.svm --count 5")
    dashboard.open_whole_form()
    dashboard.choose("Stored")
    dashboard.field("Dataset").select_option(remote.id("upload t.svm"))
    expect(dashboard.page.locator(".detection")).to_contain_text("5 rows")
    dashboard.choose("Path")
    dashboard.fill({"Values of λ": "5"})
    assert dashboard.submit(remote)["objective"] == typed["objective"]
    assert dashboard.chart("Features kept").curves == {"Support": (5, 0, 1)}


def test_a_dataset_that_is_gone_is_blamed(dashboard, remote):
    dashboard.expect_failed_requests("404")
    data = remote.id("upload t.svm")
    dashboard.open_whole_form()
    dashboard.choose("Stored")
    dashboard.field("Dataset").select_option(data)
    expect(dashboard.page.locator(".detection")).to_contain_text("5 rows")
    remote.run(f"delete {data}")
    dashboard.expect_refusal("Dataset", data)


def test_each_error_stands_beside_its_field(dashboard, remote):
    dashboard.expect_failed_requests("400")
    dashboard.open_whole_form()
    dashboard.expect_refusal("Data file", "Choose a file")
    dashboard.choose("Synthetic")
    dashboard.fill({"Penalty": "SCAD"})
    for label, wrong, message, right in [
        ("Features", "1.5", "not a whole number", ""),
        ("Gamma", "2", "“Gamma” is 2", ""),
        ("λ ratio", "-1", "“λ ratio” is -1", ""),
        ("λ", "small", "not a number", ""),
        ("λ", "-1", "“λ” is -1", ""),
        ("Restarts", "99999999999", "“Restarts”", ""),
        ("Tolerance", "-1", "“Tolerance” is -1", ""),
        ("Name", "n" * 5000, "name", ""),
        ("Loss", "Poisson", "Poisson", "Default"),
        ("Method", "SCN-PG", "scn|SCN", "Auto"),
    ]:
        dashboard.fill({label: wrong})
        dashboard.expect_refusal(label, message)
        dashboard.fill({label: right})
    dashboard.choose("Cross-validation")
    for label, wrong, message, right in [
        ("Values of λ", "0", "“Values of λ” is 0", ""),
        ("Folds", "1", "“Folds” is 1", ""),
        ("Measure", "AUC", "“Measure”", "Deviance"),
    ]:
        dashboard.fill({label: wrong})
        dashboard.expect_refusal(label, message)
        dashboard.fill({label: right})
    assert remote.json("jobs") == []


def test_an_error_of_no_field_stands_beside_the_button(dashboard, page):
    dashboard.expect_failed_requests("400")
    dashboard.open_whole_form()
    dashboard.choose("Synthetic")
    dashboard.fill({"Rows": "0"})
    dashboard.press("Submit job")
    expect(page.locator(".form-footer").get_by_role("alert")).to_contain_text("at least 1 row")
    expect(page.locator("[aria-invalid]")).to_have_count(0)


def test_all_methods_can_be_submitted_at_once(dashboard):
    dashboard.open_whole_form()
    dashboard.choose("Synthetic")
    dashboard.fill({"Problem": "Two classes"})
    dashboard.field("Compare all methods").check()
    dashboard.press("Submit job")
    expect(dashboard.row("Converged")).to_have_count(5)


def test_submitting_again_after_a_lost_answer_makes_no_second_job(dashboard, page, remote):
    def lose_answer(route):
        route.fetch()
        route.abort()

    dashboard.expect_failed_requests("net::ERR_FAILED")
    page.route("**/api/v1/jobs", lose_answer, times=1)
    dashboard.open_whole_form()
    dashboard.choose("Synthetic")
    dashboard.press("Submit job")
    expect(page.get_by_text("The server cannot be reached")).to_be_visible()
    dashboard.submit(remote)
    assert len(remote.json("jobs")) == 1


def test_the_default_is_a_cross_validation_with_only_the_essentials_in_view(dashboard, page):
    dashboard.open("new")
    expect(page.get_by_role("radio", name="Cross-validation")).to_be_checked()
    expect(page.locator("main .field:visible > label")).to_have_text(
        [
            *["Data file", "Response column", "Columns to leave out", "Test data"],
            *["Loss", "Penalty", "Standardize the features", "Choice of λ", "Tuning"],
        ]
    )


def test_columns_are_picked_whatever_their_names(dashboard, page, remote):
    a, y = generate(features=4)
    names = ['a, "first"', " b", "typed", "=d", "w", "fold", "y"]
    rows = np.arange(len(y))
    frame = pd.DataFrame(np.column_stack([a, 1 + rows % 2, rows % 3, y]), columns=names)
    frame.to_csv("t.csv", index=False)
    frame.drop(columns=[names[0], "typed"]).to_csv("less.csv", index=False)
    dashboard.open_whole_form("Cross-validation")
    dashboard.fill({"Data file": Path("t.csv"), "Columns to leave out": [names[0], "typed", "=d"]})
    dashboard.press("Remove =d")
    dashboard.fill({"Weights": "w", "Fold of each row": "fold", "Always in": "b"})
    page.get_by_text("What became of each column").click()
    expect(dashboard.row("fold").locator("td").nth(1)).to_have_text("Set aside")
    typed = remote.json("cv less.csv --weights w --fold-ids fold --unpenalized b")
    assert dashboard.submit(remote)["cv_mean"] == typed["cv_mean"]


def test_a_tuning_with_test_rows_and_a_bound_is_the_command_lines(dashboard, remote):
    dashboard.expect_failed_requests("400")
    write_libsvm("d.svm", *generate())
    write_libsvm("test.svm", *generate(seed=1))
    dashboard.open_whole_form("Cross-validation")
    dashboard.fill({"Data file": Path("d.svm"), "Test data": Path("test.svm"), "Folds": "3"})
    dashboard.fill({"Lower bounds": "One number for all", "Lower bounds: number": "0"})
    dashboard.fill(
        {"Tuning": ["Penalty", "Relaxation"], "Penalty: values to try": ["Lasso", "MCP"]}
    )
    dashboard.expect_refusal("Tuning", "values to try for “Relaxation”")
    dashboard.fill({"Relaxation: values to try": "0, 1", "Weights": "From a file"})
    dashboard.expect_refusal("Weights", "Choose a file")
    dashboard.fill({"Weights": "None"})
    result = dashboard.submit(remote)
    typed = remote.json(
        "cv d.svm --test test.svm --folds 3 --lower 0 --tune penalty=l1,mcp --tune relax=0,1"
    )
    for key in ("tuning", "coefficients", "test_rmse"):
        assert result[key] == typed[key]


def test_options_that_exclude_each_other_are_refused(dashboard):
    dashboard.open_whole_form()
    dashboard.choose("Synthetic")
    dashboard.fill({"λ": "0.1", "λ ratio": "0.1"})
    dashboard.expect_refusal("λ ratio", "this or “λ”, but not both")
