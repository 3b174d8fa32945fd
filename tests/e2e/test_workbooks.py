"""Excel workbooks, as openpyxl writes them and as they may be damaged."""

import datetime
import zipfile
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

ROWS = [["dose", "arm", "effect"], *([k / 4, "AB"[k % 2], k / 2 + k % 2] for k in range(10))]
SHEET = "xl/worksheets/sheet1.xml"


def write(name, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(name)
    return name


def rewrite(name, member, change):
    with zipfile.ZipFile(name) as book:
        parts = {each: book.read(each) for each in book.namelist()}
    parts[member] = change(parts[member])
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as book:
        for each, content in parts.items():
            book.writestr(each, content)


def test_a_sheet_is_chosen_by_name_or_position_and_is_remembered(remote):
    write("b.xlsx", Empty=[], Notes=[["Read me"], ["Doses are in mg"]], Pilot=ROWS[:5], Trial=ROWS)
    found = remote.json("inspect b.xlsx")
    assert (found["format"], found["rows"]) == ("xlsx", 4)
    assert "--sheet" in found["notes"][0]["text"]
    assert remote.json("inspect b.xlsx --sheet 4")["rows"] == 10
    remote.run("solve b.xlsx --sheet trial --lambda 1e-12 --output m.json")
    predictions = remote.json("predict m.json b.xlsx")["predictions"]
    assert predictions == approx([row[2] for row in ROWS[1:]], abs=1e-9)
    assert '"Pilot"' in remote.refusal("solve b.xlsx --sheet Main")
    assert "no Excel workbook" in remote.refusal("solve t.svm --sheet Trial")


def test_a_table_may_stand_anywhere_between_a_title_and_a_footer(remote):
    rows = [[], [None, "Doses in the second trial"], [], *([None, None, *row] for row in ROWS)]
    found = remote.json(f"inspect {write('b.xlsx', S=[*rows, [], [None, 'Source: the lab']])}")
    assert (found["rows"], found["features"]) == (10, 3)


def test_cells_are_read_as_they_show(remote):
    day = datetime.date(2024, 2, 28)
    rows = [[day + datetime.timedelta(k), k > 0, "#N/A" if k else 1e-20, k] for k in range(3)]
    write("b.xlsx", S=[["when", "treated", 2020, "y"], *rows])
    when, treated, year, _ = remote.json("inspect b.xlsx --header --missing mean")["columns"]
    assert when["levels"] == ["2024-02-28", "2024-02-29", "2024-03-01"]
    assert treated["levels"] == ["FALSE", "TRUE"]
    assert (year["name"], year["missing"], year["mean"]) == ("2020", 2, 1e-20)


def test_a_workbook_may_be_a_list(remote):
    write("x.xlsx", S=[row[:2] for row in ROWS])
    write("y.xlsx", S=[row[2:] for row in ROWS])
    expected = remote.json(f"solve {write('b.xlsx', S=ROWS)}")["coefficients"]
    assert remote.json("solve x.xlsx --labels y.xlsx")["coefficients"] == expected


@pytest.mark.parametrize(
    ("cell", "words"), [("high", 'line 4, column "dose"'), ("=A2*2", "formula in A4")]
)
def test_a_fault_names_its_cell(remote, cell, words):
    write("b.xlsx", S=[*ROWS[:3], [cell, "A", 1], *ROWS[3:]])
    assert words in remote.refusal("solve b.xlsx")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda xml: xml[: len(xml) // 2], "damaged"),
        (lambda xml: xml.replace(b'<row r="3"', b'<row r="99999999999"'), "damaged"),
        (lambda xml: xml.replace(b'r="C2"', b'r="ZZZZ2"'), "damaged"),
        (lambda xml: b'<!DOCTYPE w [<!ENTITY a "b">]>' + xml, "document type"),
        (lambda xml: xml.replace(b"<sheetData>", b"<sheetData>" + b"<a>" * 10**6), "damaged"),
    ],
)
def test_a_damaged_sheet_is_refused(remote, change, words):
    rewrite(write("b.xlsx", S=ROWS), SHEET, change)
    assert words in remote.refusal("solve b.xlsx")


def test_a_small_workbook_cannot_expand_past_the_limits(serve):
    _, cli = serve("--max-expanded 1M --max-dataset 8M")
    padding = b"<sheetData>" + b" " * (2 << 20)
    rewrite(write("b.xlsx", S=ROWS), SHEET, lambda xml: xml.replace(b"<sheetData>", padding))
    assert Path("b.xlsx").stat().st_size < 20_000
    assert "--max-expanded" in cli.refusal("solve b.xlsx")

    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save("corners.xlsx")
    assert "--max-dataset" in cli.refusal("solve corners.xlsx")
