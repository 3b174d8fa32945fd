"""Watching, finding and pinning several jobs from the command line."""

import re
import signal

from pytest import approx

from harness import ENDLESS, Terminal, parse_json
from problems import generate, write_libsvm

CV = "cv d.svm --folds 3 --count 10 --detach"


def test_several_jobs_are_watched_in_the_given_order_and_then_listed(remote):
    write_libsvm("d.svm", *generate())
    jobs = [
        remote.id(f"{CV} --name lasso"),
        remote.id("submit t.svm"),
        remote.id(f"{CV} --ridge 1"),
    ]
    line = f"watch {jobs[2]} {jobs[0]} {jobs[1]}"
    order = line.split()[1:]
    assert remote.json(line) == [remote.json(f"result {job}") for job in order]

    text = remote.run(line).stdout
    assert re.findall(r"^== ([\w-]+)", text, re.M) == order
    assert all(remote.run(f"result {job}").stdout in text for job in jobs)
    assert [row.split()[0] for row in text.splitlines()[-4:]] == ["ID", *order]
    steps = remote.progress(line)[1]
    assert list(dict.fromkeys(step["job"] for step in steps)) == order


def test_one_job_that_does_not_converge_spares_no_other_and_gives_status_1(remote):
    short, good = remote.id(f"submit {ENDLESS} --max-iterations 3"), remote.id("submit t.svm")
    done = remote.run(f"watch {short} {good} --json", status=1)
    ends = [result["termination"] for result in parse_json(done.stdout)]
    assert ends == ["iteration_limit", "converged"]
    assert f"scnpg: {short}: " in done.stderr
    assert good not in done.stderr
    assert done.stderr.endswith("1 of 2 jobs did not converge\n")


def test_an_unknown_id_is_refused_before_any_waiting(remote):
    assert "nothing" in remote.refusal(f"watch {remote.id(f'submit {ENDLESS}')} nothing")


def test_a_job_that_is_deleted_meanwhile_has_an_error_in_its_place(remote):
    running, waiting = remote.id(f"submit {ENDLESS}"), remote.id("submit t.svm")
    with remote.start(f"watch {running} {waiting} --json --progress jsonl") as watch:
        watch.stderr.readline()
        remote.run(f"delete {waiting}")
        remote.run(f"cancel {running}")
        first, second = parse_json(watch.communicate()[0])
    assert watch.returncode == 1
    assert first["termination"] == "cancelled"
    assert (second["job"], set(second)) == (waiting, {"job", "error"})


def test_ctrl_c_leaves_all_the_watched_jobs_running(remote):
    running, waiting = remote.id(f"submit {ENDLESS}"), remote.id("submit t.svm")
    with Terminal.start(remote, f"watch {running} {waiting}") as terminal:
        terminal.wait_for("subspace")
        terminal.press_ctrl_c()
        assert terminal.finish() == -signal.SIGINT
    assert f"scnpg cancel {running} {waiting}" in terminal.screen
    assert [remote.job(job)["state"] for job in (running, waiting)] == ["running", "queued"]


def test_jobs_are_searched_and_show_their_held_out_scores(remote):
    write_libsvm("d.svm", *generate())
    validated, solved = remote.id(f"{CV} --name 'Gene Study'"), remote.id("submit t.svm")
    held = remote.json(f"watch {validated} {solved}")[0]["held_out"]
    for text, found in [("gene", [validated]), ("T.SVM", [solved]), ("svm", [solved, validated])]:
        assert [job["id"] for job in remote.json(f"jobs --search {text}")] == found
    assert remote.json("jobs --search absent") == []
    assert remote.job(validated)["held_out"] == held
    shown = re.search(rf"{validated} .* MSE (\S+) \+/- (\S+) .* d\.svm", remote.run("jobs").stdout)
    assert [float(shown[1]), float(shown[2])] == approx([held["mean"], held["se"]], abs=1e-3)


def test_jobs_are_pinned_and_unpinned_and_one_bad_id_spares_no_other(remote):
    first, second = remote.id("submit t.svm"), remote.id("submit t.svm")
    assert "PINNED" not in remote.run("jobs").stdout
    assert "nothing" in remote.refusal(f"pin {first} nothing {second}")
    assert [job["pinned"] for job in remote.json("jobs")] == [True, True]
    (changed,) = remote.json(f"unpin {second}")
    assert (changed["id"], changed["pinned"]) == (second, False)
    assert re.findall(r"^(\S+) .* pinned ", remote.run("jobs").stdout, re.M) == [first]
