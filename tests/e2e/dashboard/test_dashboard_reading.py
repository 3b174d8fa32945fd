"""The form reads users' own files: workbooks, tables with footers, and features in rows."""

import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from browsing import Dashboard
from playwright.sync_api import Page, expect

from harness import Cli
from problems import generate

NAMES = ["a", "b", "c", "d", "y"]
ROWS = np.column_stack(generate(rows=30, features=4)).round(4).tolist()


def write_csv(name: str, rows: list[list]) -> None:
    Path(name).write_text("".join(",".join(map(str, row)) + "\n" for row in rows))


@pytest.fixture
def plain_fit(remote: Cli) -> list[dict]:
    """The coefficients that the table gives as an ordinary CSV file."""
    write_csv("plain.csv", [NAMES, *ROWS])
    return remote.json("solve plain.csv")["coefficients"]


def test_a_sheet_of_a_workbook_can_be_chosen(
    dashboard: Dashboard, page: Page, remote: Cli, plain_fit: list[dict]
) -> None:
    dashboard.expect_failed_requests("400")
    book = openpyxl.Workbook()
    for title, rows in {"Pilot": ROWS[:10], "Study": ROWS}.items():
        sheet = book.create_sheet(title)
        for row in [NAMES, *rows]:
            sheet.append(row)
    book.save("t.xlsx")

    dashboard.open_whole_form()
    dashboard.field("Data file").set_input_files("t.xlsx")
    found = page.locator(".detection")
    expect(found).to_contain_text(re.compile('10 rows . 4 features · xlsx.*"Pilot"; “Sheet”'))
    dashboard.fill({"Sheet": "Trial"})
    dashboard.expect_refusal("Sheet", '"Study"')
    dashboard.fill({"Sheet": "Study"})
    assert dashboard.submit(remote)["coefficients"] == plain_fit


def test_a_footer_is_left_out_as_the_error_advises(
    dashboard: Dashboard, remote: Cli, plain_fit: list[dict]
) -> None:
    dashboard.expect_failed_requests("400")
    write_csv("t.csv", [NAMES, *ROWS, ["n=30", "checked"]])
    dashboard.open_whole_form()
    dashboard.field("Data file").set_input_files("t.csv")
    dashboard.expect_refusal("Data file", "“Rows below the table: 1”")
    for wrong, message in {"one": "not a whole number", "-1": "must not be negative"}.items():
        dashboard.fill({"Rows below the table": wrong})
        dashboard.expect_refusal("Rows below the table", message)
    dashboard.fill({"Rows below the table": "1"})
    assert dashboard.submit(remote)["coefficients"] == plain_fit


def test_features_may_be_in_rows(
    dashboard: Dashboard, page: Page, remote: Cli, plain_fit: list[dict]
) -> None:
    named = [["gene", *NAMES], *([f"s{place}", *row] for place, row in enumerate(ROWS))]
    write_csv("t.csv", [list(column) for column in zip(*named, strict=True)])
    dashboard.open_whole_form()
    dashboard.field("Features are in rows").check()
    dashboard.field("Data file").set_input_files("t.csv")
    expect(page.locator(".detection")).to_contain_text(
        re.compile('30 rows . 4 features.*"y", the last column, since no other was named')
    )
    assert dashboard.submit(remote)["coefficients"] == plain_fit


def test_a_fault_in_the_labels_stands_beside_their_file(dashboard: Dashboard) -> None:
    dashboard.expect_failed_requests("400")
    write_csv("t.csv", [NAMES, *ROWS])
    Path("y.txt").write_text("1\n2\n3,4,5\n")
    dashboard.open_whole_form()
    dashboard.field("Data file").set_input_files("t.csv")
    dashboard.field("Labels file").set_input_files("y.txt")
    dashboard.expect_refusal("Labels file", "y.txt")
