"""The list, Compare, a job's page and the command line agree on every number of every job."""

import re

import numpy as np
import pytest
from browsing import finished, in_both_browsers, number
from playwright.sync_api import expect
from pytest import approx

from harness import ENDLESS, parse_json, start_endless, wait_until
from problems import generate, survival_table, write_libsvm, write_table

SHORT = "--count 12 --folds 3"
KINDS = {
    "solve": "solve d.svm",
    "restarts": "solve d.svm --penalty mcp --restarts 3 --no-search",
    "path": "path d.svm --count 8",
    "criterion": "path d.svm --count 12 --select bic --relax 0.5",
    "cv": f"cv d.svm {SHORT} --select 1se",
    "auc": f"cv classes.svm {SHORT} --min-ratio 0.05 --measure auc",
    "tuning": f"cv d.svm {SHORT} --tune penalty=l1,mcp --outer-folds 2",
    "sizes": "cv d.svm --penalty l0 --max-support 5 --folds 3",
    "multinomial": f"cv kinds.csv {SHORT} --min-ratio 0.05",
    "cox": f"cv times.csv {SHORT} --loss cox --target time --event died",
    "stability": "stability d.svm --pairs 3",
    "limit": "solve d.svm --method pg --max-iterations 3",
    "no-choice": "cv d.svm --lambdas 0.03,0.02,0.01 --folds 3 --method pg --max-iterations 2",
    "diverged": "solve d.svm --method pg --step 50",
    "unbounded": "solve synthetic:logistic --lambda 0",
}
# The digits that the least exact page shows.
PRECISION = {"objective": 1e-5, "kkt": 0.05, "support": 0, "iterations": 0, "time": 0.01}
PRECISION |= {"score": 1e-3, "error": 0.05, "own iterations": 0}


@pytest.fixture(autouse=True)
def data(folder):
    a, y = generate()
    write_libsvm("d.svm", a, y)
    write_libsvm("classes.svm", *generate("logistic"))
    kinds = np.array(["low", "middle", "high"])[np.digitize(y, [0, 1])]
    write_table("kinds.csv", {"a": a[:, 0], "b": a[:, 1], "kind": kinds})
    write_table("times.csv", survival_table())


def read(cells):
    """Takes the element of each figure. One that is absent or a dash reads as None."""
    figures = {}
    for name, cell in cells.items():
        words = cell.inner_text().split() if cell.count() else []
        words = [] if words[:1] == ["\N{EN DASH}"] else words
        figures[name] = number(words[0]) if words else None
        if name == "time" and words[1:] == ["ms"]:
            figures[name] /= 1000
        if name == "score":
            figures["error"] = number(words[2]) if words else None
    return figures


def on_pages(dashboard, job):
    page = dashboard.page
    dashboard.open(f"jobs?search={job}")
    expect(page.locator(f".jobs a.job-link[href$='{job}']")).to_be_visible()
    columns = {name: f"td.{name}" for name in ("objective", "kkt", "support")}
    columns["score"] = "td.held-out"
    yield read({name: page.locator(cell) for name, cell in columns.items()})

    dashboard.open(f"compare?jobs={job}")
    expect(dashboard.standings).to_have_count(1)
    columns |= {"iterations": "td.iterations", "time": "td.time"}
    yield read({name: dashboard.standings.locator(cell) for name, cell in columns.items()})

    dashboard.open(f"jobs/{job}")
    expect(page.locator(".callout[role=status]")).to_be_visible()
    titles = {"objective": "Objective", "kkt": "KKT residual", "support": "Support"}
    titles |= {
        "iterations": re.compile("^Iterations"),
        "time": "Time",
        "score": re.compile("^Held-out"),
    }
    own = (
        dashboard.card("Certificate").locator("dl > div").filter(has_text=re.compile("^Iterations"))
    )
    tiles = {name: dashboard.tile(title) for name, title in titles.items()}
    yield read(tiles | {"own iterations": own.locator("dd")})
    assert not re.search(r"NaN|undefined", page.get_by_role("main").inner_text())


def typed(remote, job):
    """What `scnpg result --json` says, or nothing if the job has no result."""
    with remote.start(f"result {job} --json") as process:
        out, _ = process.communicate()
    if "termination" not in out:
        return None
    result = parse_json(out)
    has_model = "objective" in result and result.get("lambda_min", 0) is not None
    keys = {"objective": "objective", "kkt": "kkt", "support": "support_size"}
    score = result.get("held_out") or {}
    return {name: result[key] if has_model else None for name, key in keys.items()} | {
        "own iterations": result["iterations"] if has_model else None,
        "time": result["solve_seconds"] or None,
        "score": score.get("mean"),
        "error": score.get("se"),
    }


def check(dashboard, remote, job):
    truth = typed(remote, job)
    # A result counts the iterations of its answer's solve, and the list of jobs those of all.
    in_all = remote.job(job).get("iterations") or None
    expected = (truth or dict.fromkeys(PRECISION)) | {"iterations": in_all}
    for place, figures in enumerate(on_pages(dashboard, job)):
        for name, value in figures.items():
            wanted = expected[name] and approx(expected[name], rel=PRECISION[name], abs=0)
            assert value == wanted, (place, name)
    return expected


@pytest.mark.parametrize("kind", KINDS)
def test_a_job_that_ran_to_an_end(dashboard, remote, kind):
    check(dashboard, remote, finished(remote, KINDS[kind]))


@in_both_browsers
def test_the_answer_is_not_the_last_iteration(dashboard, remote):
    result, log = remote.progress(KINDS["cv"])
    assert check(dashboard, remote, result["job"])["support"] != log[-1]["support_size"]


def test_cancelled_jobs(dashboard, page, remote):
    solve = start_endless(remote)
    queued = remote.id("submit d.svm")
    validation = remote.id(f"cv {ENDLESS} --detach --lambdas 1e-3,1e-4")
    remote.run(f"cancel {queued} {solve}")
    wait_until(lambda: remote.job(validation).get("iterations"))
    remote.run(f"cancel {validation}")
    wait_until(lambda: {job["state"] for job in remote.json("jobs")} == {"cancelled"})
    assert check(dashboard, remote, solve)["objective"] > 0
    for job in (queued, validation):
        assert check(dashboard, remote, job)["objective"] is None
    expect(dashboard.tile("Objective")).to_contain_text("No λ could be chosen")
    expect(page.get_by_role("button", name="Model (JSON)")).to_have_count(0)


def test_a_failed_job(dashboard, page, server, remote):
    data = remote.id("upload d.svm")
    busy, job = start_endless(remote), remote.id(f"submit {data}")
    server.stop()
    for file in (server.data / "datasets").glob(f"{data}*"):
        file.write_bytes(b"damaged")
    server.start()
    remote.run(f"cancel {busy}")
    wait_until(lambda: remote.job(job)["state"] == "failed")
    assert set(check(dashboard, remote, job).values()) == {None}
    expect(page.locator(".callout")).to_contain_text(remote.job(job)["error"], ignore_case=True)
