"""The live view and Ctrl-C, on a pseudo-terminal."""

import re
import signal

from harness import ENDLESS, Cli, Terminal
from problems import generate, write_libsvm

# Only the line that is redrawn turns the terminal's wrapping off.
LIVE = "\x1b[?7l"


def test_a_solve_shows_its_upload_then_its_convergence_then_a_summary(local):
    write_libsvm("d.svm", *generate(rows=3000))
    with Terminal.start(local, "solve d.svm") as terminal:
        assert terminal.finish() == 0
    assert re.search(r"Uploading d\.svm: .* of .*%", terminal.output)
    assert re.match(
        r"d\.svm: 3,000 rows, 12 features.*\n"
        r"iteration +objective +KKT +support +subspace +time.*\n"
        r"( +\d+ .*\n)+\n"
        r"Converged after",
        terminal.screen,
    ), terminal.screen
    assert "\x1b" not in terminal.screen
    assert max(map(len, terminal.screen.splitlines())) <= 80


def test_stored_data_is_not_sent_again(remote):
    remote.run("upload t.svm")
    with Terminal.start(remote, "solve t.svm") as terminal:
        assert terminal.finish() == 0
    assert "Uploading" not in terminal.output


def test_progress_can_be_turned_off(local):
    with Terminal.start(local, "solve t.svm --progress none") as terminal:
        assert terminal.finish() == 0
    assert terminal.output.startswith("Converged")


def test_a_dumb_terminal_gets_no_control_sequences(folder):
    with Terminal.start(Cli(folder, TERM="dumb"), "solve t.svm") as terminal:
        assert terminal.finish() == 0
    assert "subspace" in terminal.output
    assert "\x1b" not in terminal.output


def test_ctrl_c_cancels_a_solve_and_prints_its_best_point(local):
    with Terminal.start(local, f"solve {ENDLESS}") as terminal:
        terminal.wait_for(" 50  ")
        terminal.wait_for(f"{LIVE}   ")
        terminal.press_ctrl_c()
        assert terminal.finish() == 1
    assert "Cancelled after" in terminal.screen
    assert "coefficient" in terminal.screen


def test_ctrl_c_ends_a_comparison_and_prints_the_rows_so_far(local):
    line = f"compare {ENDLESS} --methods auto,pg,manacc".replace("--method pg", "")
    with Terminal.start(local, line) as terminal:
        terminal.wait_for("time  pg")
        terminal.press_ctrl_c()
        assert terminal.finish() == 1
    assert re.search(r"^auto .*\npg .*cancelled\n\n", terminal.screen, re.MULTILINE), (
        terminal.screen
    )


def test_ctrl_c_only_detaches_a_watch(remote):
    running, waiting = remote.id(f"submit {ENDLESS}"), remote.id("submit t.svm")
    for job, news, state in [(running, "subspace", "running"), (waiting, "place 1", "queued")]:
        with Terminal.start(remote, f"watch {job}") as terminal:
            terminal.wait_for(news)
            terminal.press_ctrl_c()
            assert terminal.finish() == -signal.SIGINT
        assert f"scnpg cancel {job}" in terminal.screen
        assert remote.job(job)["state"] == state
