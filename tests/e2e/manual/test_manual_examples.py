"""Runs the examples of the README, the tutorial and the guides as they stand.

The tutorial's code draws its own pictures. To renew them, run this file with `--basetemp DIR`, and
copy each NAME.png from there to docs/figures/tutorial-NAME.png.
"""

import re
import shlex
from pathlib import Path

import pytest
from pages import DOCS, GUIDES, README, TUTORIAL, examples, short_name, without_fences
from reader import reader_in
from shown_output import missing_line

from harness import BIN, ROOT, Cli

RUNNABLE = [README, TUTORIAL, *GUIDES]

# These need a clone and take minutes. `tests/run wheel` tries the first.
SKIPPED_COMMANDS = {'pip install ".[all]"', "deploy/quickstart", "tests/run"}
# tests/e2e/test_libraries.py builds and runs the programs of this page.
COMPILED_PAGE = DOCS / "guides/own-objective.md"


@pytest.mark.parametrize("page", RUNNABLE, ids=short_name)
def test_the_examples_run_and_print_what_the_page_shows(page: Path, tmp_path: Path) -> None:
    text = page.read_text()
    assert "\n\n    " not in without_fences(text), "an indented block is not run, so fence it"
    with reader_in(tmp_path) as reader:
        run = {"sh": reader.run_shell, "python": reader.run_python}
        for example in examples(text):
            if example.code.partition(" #")[0].strip() in SKIPPED_COMMANDS:
                continue
            if example.language == "cpp" and page == COMPILED_PAGE:
                continue
            printed = run[example.language](example.code)
            assert missing_line(example.shown, printed) is None, f"{example.code}\n{printed}"
            if "warning" not in example.shown.lower():
                assert "warning" not in printed.lower(), f"{example.code}\n{printed}"
        assert reader.run_shell("jobs -r") == "", "the page leaves a server running"
    for picture in re.findall(r"figures/tutorial-([\w.-]+)", text):
        assert (tmp_path / "work" / picture).is_file(), "the page does not draw its picture"


def test_the_tutorials_scnpg_lines_need_nothing_else(tmp_path: Path) -> None:
    lines = re.findall(r"^\$ scnpg (.*)", TUTORIAL.read_text(), re.MULTILINE)
    assert len(lines) >= 5
    cli = Cli(tmp_path, PATH=BIN)
    for line in lines:
        cli.run(line)


def test_the_skipped_commands_exist() -> None:
    for command in SKIPPED_COMMANDS:
        assert command in README.read_text()
        program = shlex.split(command)[0]
        assert program == "pip" or (ROOT / program).is_file()


@pytest.mark.parametrize(
    ("shown", "printed", "agrees"),
    [
        ("Lambda  0.01618 (ratio 0.05)", "Lambda 0.01619 (ratio 0.05)", True),
        ("KKT residual 6.3e-11", "KKT residual 2.0e-14", True),
        ("Converged after 4 iterations and 2.68 ms.", "Converged after 1 iteration and 3 s.", True),
        ("first\n...\nlast", "first\nsecond\nlast", True),
        ("job-52a4 succeeded 2027-01-02 10:08:30", "job-0f1e succeeded 2028-11-12 01:02:03", True),
        ("KKT residual 6.3e-11", "KKT residual 2.0e-03", False),
        ("Support 49 of 100 features", "Support 40 of 100 features", False),
        ("x25  0.41", "x26  0.41", False),
        ("x25  0.41", "x25  -0.41", False),
        ("0.85\n0.51", "0.85", False),
        ("Converged after 4 iterations and 2.68 ms.", "Stalled after 4 iterations and 3 s.", False),
        ("last\nfirst", "first\nlast", False),
    ],
)
def test_the_comparison_allows_only_for_rounding(shown: str, printed: str, agrees: bool) -> None:
    assert (missing_line(shown, printed) is None) == agrees
