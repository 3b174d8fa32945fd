"""Tables that invite a wrong reading. Each is read rightly, or draws a remark, or is refused."""

import csv
import io
import unicodedata
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

NUMBERS = np.random.default_rng(7).uniform(1, 9, (12, 3)).round(2)
ROWS = [[str(value) for value in row] for row in NUMBERS.tolist()]
HEADER = ["width", "depth", "load"]


def table(*rows, delimiter=","):
    return "".join(delimiter.join(row) + "\n" for row in rows)


def beside(cells, heading="extra", delimiter=","):
    """The usual table, after a first column that repeats `cells`."""
    rows = [[cells[k % len(cells)], *row] for k, row in enumerate(ROWS)]
    return table([heading, *HEADER], *rows, delimiter=delimiter)


class Found:
    def __init__(self, dataset):
        self.rows = dataset["rows"]
        self.columns = {column["name"]: column for column in dataset.get("columns", [])}
        self.notes, self.warnings = (
            "\n".join(note["text"] for note in dataset.get("notes", []) if note["kind"] == kind)
            for kind in ("note", "warning")
        )


@pytest.fixture
def read(remote):
    def inspect(text, flags=""):
        Path("d.txt").write_bytes(text.encode())
        return Found(remote.json(f"inspect d.txt {flags}"))

    return inspect


@pytest.fixture
def refuse(remote):
    def solve(text, flags=""):
        Path("d.txt").write_bytes(text.encode())
        return remote.refusal(f"solve d.txt {flags}")

    return solve


@pytest.mark.parametrize(
    "header",
    [
        ["1995", "2005", "2010"],
        ["2024", "2023", "2022"],
        ['"7105"', '"64102"', '"8813"'],
    ],
)
def test_numbers_may_be_headings(read, header):
    found = read(table(header, *ROWS))
    assert (found.rows, list(found.columns)) == (12, [name.strip('"') for name in header])
    assert "--no-header" in found.notes
    assert read(table(header, *ROWS), "--no-header").rows == 13


def test_a_row_of_large_whole_numbers_over_fractions_is_a_question(refuse, read):
    text = table(["7105", "64102", "8813"], *ROWS)
    assert "--header or --no-header" in refuse(text)
    assert read(text, "--header").rows == 12


def test_data_that_only_resembles_years_stays_data(read):
    counts = np.random.default_rng(1).integers(1900, 2100, (30, 3)).astype(str).tolist()
    found = read(table(["1990", "2000", "2010"], *counts))
    assert (found.rows, found.warnings) == (31, "")


def test_an_empty_response_is_refused_with_a_remedy_that_works(refuse, remote):
    text = table(["2020", "2021", "2022", "2023"], *([*row, ""] for row in ROWS))
    message = refuse(text, "--missing drop")
    assert 'the response "2023" is empty' in message
    assert "--missing" not in message
    assert remote.json("solve d.txt --target 2022 --drop 2023")["feature_count"] == 2


@pytest.mark.parametrize(
    "footer",
    [
        "\nSource: the harbour office\n",
        "(12 rows)\n",
        "__________\n© The harbour office\n",
        "Note: loads are in tonnes,,\n,,\nLast updated: May 2020,,\n",
        '\n"Figures for the last year are provisional, and may change."\n',
    ],
)
def test_a_footer_is_passed_over_with_a_note(read, footer):
    found = read(table(HEADER, *ROWS) + footer)
    assert (found.rows, found.columns["load"]["mean"]) == (12, approx(NUMBERS[:, 2].mean()))
    assert "below the table" in found.notes


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table(HEADER, *ROWS, ["1.5", "2"]), "--skip-footer 1"),
        (table(HEADER, *ROWS[:6], ["see the note"], *ROWS[6:]), "line 8"),
    ],
)
def test_a_broken_row_is_no_footer(refuse, text, words):
    assert words in refuse(text)


@pytest.mark.parametrize("name", ["Grand total", "all"])
def test_a_row_of_totals_draws_a_warning_whose_remedy_works(read, name):
    text = beside(["a", "b"]) + table([name, *(f"{x:.2f}" for x in NUMBERS.sum(axis=0))])
    assert "--skip-footer 1" in read(text).warnings
    found = read(text, "--skip-footer 1")
    assert (found.rows, found.warnings) == (12, "")


def test_rows_that_describe_the_columns_are_passed_over(read, refuse):
    found = read(table(HEADER, ["How wide?", "How deep?", "Q3"], ["m", "m", "[t]"], *ROWS))
    assert (found.rows, list(found.columns)) == (12, HEADER)
    assert "line 3" in found.notes
    assert "--missing-words" in refuse(table(HEADER, ["-", "-", "-"], *ROWS))


def test_an_empty_column_draws_the_only_advice_that_works(refuse):
    assert refuse(beside([""])).endswith('"extra" is empty; leave it out with --drop extra\n')


def test_stray_quotes_swallow_no_rows(read):
    found = read(beside(["nut", '"bolt', "nut", "nut", 'pipe 3"', "nut"], delimiter=";"))
    assert found.rows == 12
    assert "quote" in found.warnings


def test_a_quoted_cell_may_still_span_lines(read):
    found = read(beside(['"first, second\nthird"', "plain"]))
    assert (found.rows, found.columns["extra"]["level_count"], found.warnings) == (12, 2, "")


def test_only_a_bare_hash_begins_a_comment_and_comments_are_counted(read):
    assert read(beside(['"# 4 ward"', "east", "#ff0000"])).rows == 12
    found = read(table(HEADER, *ROWS[:5], ["# recalibrated"], *ROWS[5:]))
    assert found.rows == 12
    assert "1 comment" in found.notes


@pytest.mark.parametrize(
    "cells",
    [
        ["€1.5k", "€2.25M", "€31k", "€7.5M", "€1.1k", "n.a."],
        ["1.5 kg", "250.5 g", "3.1 kg", "4.5 kg", "80.2 g"],
    ],
)
def test_amounts_with_units_are_no_levels(refuse, cells):
    assert "is a number with a unit" in refuse(beside(cells))


def test_a_list_of_choices_does_not_turn_the_decimal_mark(refuse, read):
    rows = [[['"2,5"', "4", '"1,3"'][k % 3], f"{k + 1}.375", str(k)] for k in range(9)]
    text = table(["answers", "dose", "y"], *rows)
    assert "--categorical answers" in refuse(text)
    assert read(text, "--categorical answers").columns["dose"]["mean"] == approx(5.375)


def test_numbers_that_are_taken_for_row_names_draw_a_remark(read):
    text = table(["", "depth", "load"], *ROWS)
    assert "--no-row-names" in read(text).warnings
    assert read(text, "--no-row-names").columns["x1"]["mean"] == approx(NUMBERS[:, 0].mean())
    short = read(table(HEADER, *([str(k * k % 17), *row] for k, row in enumerate(ROWS))))
    assert "one cell short" in short.notes + short.warnings
    counted = read(beside([str(k) for k in range(12)], heading=""))
    assert counted.notes + counted.warnings == ""


def test_no_number_of_notes_hides_a_warning(read):
    values = np.random.default_rng(2).normal(size=(90, 81)).round(3).astype(str)
    np.fill_diagonal(values[:, :80], "")
    header = [*(f"m{k}" for k in range(80)), "donor_id", "y"]
    rows = [[*row[:80], f"D{k}", row[80]] for k, row in enumerate(values.tolist())]
    found = read(table(header, *rows), "--missing mean")
    assert "donor_id" in found.warnings
    assert "and 60 more notes" in found.notes


def test_a_missing_word_that_is_a_number_matches_by_value(read):
    text = beside(["2", "-9999.00", "4", "-9.999e3"])
    assert "--missing-words=-9999" in read(text).warnings
    extra = read(text, "--missing-words=-9999 --missing mean").columns["extra"]
    assert (extra["missing"], extra["mean"]) == (6, 3)


def test_two_encodings_of_an_accent_are_one_level(read):
    cells = [unicodedata.normalize(form, "Málaga") for form in ("NFC", "NFD")]
    assert read(beside([*cells, "Lugo"])).columns["extra"]["level_count"] == 2


@pytest.mark.parametrize("twin", ["oak", "Oak!", "\N{FULLWIDTH LATIN CAPITAL LETTER O}ak", "O ak"])
def test_levels_that_look_alike_draw_a_warning(read, twin):
    assert "are two levels" in read(beside(["Oak", "Elm", twin])).warnings


def test_flags_beside_numbers_keep_the_numbers(read):
    text = beside(["1.5 e", "2.5", ": c", "3.5 bp", "4.5*", "3"], heading="2019", delimiter="\t")
    found = read(text, "--missing-words : --missing mean")
    assert (found.columns["2019"]["mean"], found.columns["2019"]["missing"]) == (3, 2)
    assert "flags" in found.notes


def test_grades_are_no_flags(read):
    assert read(beside(["1 b", "1 c", "2 b"])).columns["extra"]["level_count"] == 3


def test_line_ends_that_were_translated_twice_count_once(read):
    text = io.StringIO(newline="\r\n")
    csv.writer(text).writerows([HEADER, *ROWS])
    assert "\r\r\n" in text.getvalue()
    found = read(text.getvalue())
    assert (found.rows, list(found.columns), found.notes) == (12, HEADER, "")


def test_a_single_column_may_have_decimal_commas(remote):
    Path("x.csv").write_text(table(HEADER[:2], *(row[:2] for row in ROWS)))
    Path("y.csv").write_text("load\n" + "".join(f"{row[2].replace('.', ',')}\n" for row in ROWS))
    labels = remote.json("inspect x.csv --labels y.csv")["labels"]
    assert [float(label) for label in labels] == sorted(set(NUMBERS[:, 2]))
    Path("y.csv").write_text("load\n" + "".join(f"{k + 1},{k % 2}\n" for k in range(12)))
    assert remote.json("inspect x.csv --labels y.csv")["labels"] == ["0", "1"]


def test_flags_in_every_row_do_not_make_spaces_the_delimiter(read):
    rows = [[f"A,{k}", a, f"{b} p", f"{c} e"] for k, (a, b, c) in enumerate(ROWS)]
    found = read(table(["unit,geo", *HEADER], *rows, delimiter="\t"))
    assert found.columns["load"]["mean"] == approx(NUMBERS[:, 2].mean())


def test_tables_and_lists_as_r_writes_them(remote):
    rows = [[f'"{k + 1}"', *row] for k, row in enumerate(ROWS)]
    Path("x.txt").write_text(table(['"V1"', '"V2"'], *(row[:3] for row in rows), delimiter=" "))
    Path("y.txt").write_text(table(['"x"'], *([row[0], row[3]] for row in rows), delimiter=" "))
    Path("plain.csv").write_text(table(["V1", "V2", "x"], *ROWS))
    expected = remote.json("solve plain.csv")["coefficients"]
    assert remote.json("solve x.txt --labels y.txt")["coefficients"] == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("2,7,11 3:1 9:0.5\n4 1:1\n", "multilabel"),
        ("-1:2.5 3:1 9:0.5\n1:1.5 4:1\n", "label:weight"),
        ("1 |user age:0.3 city=Oslo\n-1 |user age:0.5 |item red\n", "Vowpal Wabbit"),
        ("PAR1\x15\x04\x15\x00\x00PAR1", "Parquet"),
        ("<stata_dta><header><release>118</release>\0\0", "Stata"),
        ("$FL2@(#) IBM SPSS STATISTICS\0\0", "SPSS"),
        ("HEADER RECORD*******LIBRARY HEADER RECORD!!!!!!!" + "0" * 30 + "  ", "SAS"),
    ],
)
def test_other_formats_are_named(refuse, text, words):
    assert words in refuse(text)


def test_a_result_names_its_response_and_says_when_it_was_a_default(remote):
    Path("d.csv").write_text(table(["outcome", "a", "b"], *ROWS))
    done = remote.run("cv d.csv --count 3 --folds 3")
    assert "b (the last column, by default" in done.stdout
    assert "--target outcome" in done.stderr
    Path("y.txt").write_text(table(*(row[:1] for row in ROWS)))
    for flags, expected in {
        "": ("b", True),
        "--target 1": ("outcome", False),
        "--labels y.txt --drop 1": ("y.txt", False),
    }.items():
        result = remote.json(f"solve d.csv {flags}")
        assert (result["response"], result["response_is_default"]) == expected


def test_an_output_whose_name_promises_another_format_draws_a_warning(remote):
    assert "JSON" in remote.run("solve t.svm --output weights.npz").stderr
    assert remote.run("solve t.svm --output weights.model").stderr == ""
