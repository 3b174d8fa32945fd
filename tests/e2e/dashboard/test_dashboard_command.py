"""The command, the program and the form that repeat a job must give the same job and result."""

import json
import os
import re
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pytest
from browsing import finished
from playwright.sync_api import expect

from harness import BIN, PATIENCE, clean_environment, wait_until
from problems import generate, write_values

JOBS = {
    "defaults": "solve t.svm",
    "model": "solve wide.csv --drop o --weights w --loss huber --delta 0.7 --loss-scale sum"
    " --penalty scad --gamma 4 --lambda 0.3 --no-intercept --standardize --lower -0.5 --upper inf"
    " --restarts 2 --seed 18446744073709551615 --threads 2 --priority -3 --init random",
    "tweedie": "solve t.svm --loss tweedie --variance-power 1.2",
    "theta": "solve t.svm --loss negative-binomial --theta 3",
    "estimated theta": "solve t.svm --loss negative-binomial",
    "cox": "cv times.csv --loss cox --target t --event e --entry o --strata w --ties breslow"
    " --count 3 --folds 3 --measure c-index",
    "groups": "solve times.csv --targets y,t --groups columns --penalty sparse-group",
    "multinomial": "solve wide.csv --target w --loss multinomial",
    "name": r"""solve t.svm --nonnegative --init zero --name "-it's \"$(false)\" \\ `x` é!" """,
    "control characters": 'solve t.svm --lower=-inf --name "a\tb\n\x1b[0m\'\\\\n\u202ee"',
    "classes": "solve synthetic:logistic --test synthetic:logistic,seed=4 --positive=-1"
    " --penalty elastic-net --l1-ratio 0.3 --lambda-ratio 0.2 --tol 0 --time-limit 1000",
    "paper": "solve synthetic:odct,features=100 --preset paper --penalty l1-minus-l2 --mu 0.5"
    " --lambda 1e-2 --loss-scale sum --init-lambda 0.01 --rtol 1e-7 --max-iterations 40 --step 1.5"
    " --c 0.002 --eta 1e-9 --q 0.9 --tau1 0.9 --tau2 0.1 --tau3 0.8 --eta1 0.2 --eta2 0.8"
    " --gamma1 0.4 --gamma2 3 --sigma-min 0.01 --sigma-max 100 --sigma-initial 1",
    "threshold": "solve t.svm --method scn-pg --threshold-rule known-exponent --kl-exponent 0.4"
    " --threshold-scale 0.5 --init lasso",
    "path": "path wide.csv --drop w --offset o --penalty lp --power 0.6 --lambdas 0.3,0.1,1e-7",
    "folds": "cv synthetic:logistic --count 5 --min-ratio 0.1 --folds 3 --measure error-rate"
    " --select 1se --penalty log-sum --epsilon 2",
    "subset": "solve wide.csv --penalty l0 --max-support 2 --ridge 0.1 --no-search",
    "no features": "solve wide.csv --penalty l0 --max-support 0",
    "sizes": "cv wide.csv --penalty l0 --max-support 3 --folds 3",
    "limit": "path wide.csv --max-support 2 --count 8",
    "fold ids": "cv wide.csv --drop o --fold-ids w --count 3 --measure mse",
    "tuning": "cv wide.csv --tune penalty=l1,mcp --gamma 4 --tune relax=0,1 --count 3 --folds 2"
    " --repeats 2 --outer-folds 2 --keep-predictions",
    "implied penalty": "cv wide.csv --tune l1_ratio=0.5,1 --count 3 --folds 2",
    "criterion": "path wide.csv --select bic --relax 0.5 --unpenalized a,w --count 5",
    "stability": "stability wide.csv --pairs 2 --threshold 0.9 --max-false 2 --count 20",
    "picks": "stability wide.csv --pairs 2 --picks 2",
}
# Jobs with a file of values, whose command has a placeholder for it.
WITH_FILES = {
    "PENALTY_FACTORS_FILE": "solve wide.csv --penalty-factors values.txt",
    "SPLITS_FILE": "cv wide.csv --splits splits.txt --count 3",
    "TRUTH_FILE": "solve wide.csv --truth values.txt",
}


@pytest.fixture
def server(serve):
    return serve(SCNPG_WORKERS=2)[0]


@pytest.fixture(autouse=True)
def tables(folder):
    a, y = generate(features=4)
    rows = np.arange(len(y))
    np.savetxt("splits.txt", np.column_stack([rows % 3 - 1, 1 - rows % 3]))
    table = np.column_stack([a, 1 + rows % 3, rows / 100, y])
    np.savetxt("wide.csv", table, delimiter=",", header="a,b,c,d,w,o,y", comments="")
    table = np.column_stack([table, 1 + np.ceil(np.exp(-y)), rows % 4 > 0])
    np.savetxt("times.csv", table, delimiter=",", header="a,b,c,d,w,o,y,t,e", comments="")


def shown_command(dashboard, job):
    dashboard.open(f"jobs/{job}")
    expect(dashboard.card("Problem")).to_contain_text(job)
    return dashboard.card("Repeat this job").locator("code").text_content()


def repeat(command):
    """Returns the result."""
    # Only the command itself names the server.
    environment = clean_environment() | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(
        ["bash", "-c", f"{command} --json"], env=environment, capture_output=True, timeout=PATIENCE
    )
    assert done.returncode in (0, 1), f"{command}\n{done.stderr}"
    return json.loads(done.stdout)


def spec_of(server, job):
    return json.loads(server.get(f"/api/v1/jobs/{job}")[1])["spec"]


def settings_in(spec):
    """Without the empty messages that mean no more than their absence."""
    return {
        key: settings_in(value) if isinstance(value, dict) else value
        for key, value in spec.items()
        if (key, value) not in [("solve", {}), ("grid", {"lambdas": []})]
    }


def answer_of(server, job):
    solutions = json.loads(server.get(f"/api/v1/jobs/{job}/result")[1])["solutions"]
    return [(solution["objective"], solution["coefficients"]) for solution in solutions]


def test_the_command_repeats_every_kind_of_job(dashboard, server, remote):
    start = f"solve t.svm --init {finished(remote, 'solve t.svm --lambda 1')}"
    for kind, line in (JOBS | {"start": start}).items():
        job = finished(remote, line)
        again = repeat(shown_command(dashboard, job))["job"]
        assert spec_of(server, again) == spec_of(server, job), kind
        assert answer_of(server, again) == answer_of(server, job), kind
        expect(dashboard.card("Repeat this job").locator(".note")).to_have_count(0)


def test_the_python_program_repeats_every_kind_of_job(dashboard, server, remote):
    for kind, line in JOBS.items():
        job, names = finished(remote, line), {}
        shown_command(dashboard, job)
        dashboard.choose("Python")
        with warnings.catch_warnings(action="ignore"):
            exec(dashboard.card("Repeat this job").locator("code").text_content(), names)
        again = remote.json("jobs")[0]["id"]
        assert again != job, kind
        assert spec_of(server, again)["name"] == spec_of(server, job)["name"], kind
        assert answer_of(server, again) == answer_of(server, job), kind


def test_the_form_runs_every_kind_of_job_again(dashboard, page, server, remote):
    write_values("values.txt", [0, 1, 2, 1, 1, 1])
    start = f"solve t.svm --init {finished(remote, 'solve t.svm --lambda 1')}"
    # A text box holds no line break.
    lines = {kind: line for kind, line in JOBS.items() if kind != "control characters"}
    for kind, line in (lines | WITH_FILES | {"start": start}).items():
        job = finished(remote, line)
        dashboard.open(f"new?like={job}")
        expect(page.locator(".detection")).to_contain_text("rows")
        page.get_by_role("button", name="Submit job").press("Enter")
        again = spec_of(server, dashboard.job_id)
        assert settings_in(again) == settings_in(spec_of(server, job)), kind


def test_every_flag_of_a_spec_is_tried(remote):
    """So a new flag fails here until the dashboard can write it."""
    elsewhere = re.findall(r"--[\w-]+", remote.run("upload --help").stdout)
    output = ["--output", "--detach", "--progress", "--test-labels"]
    output += ["--full", "--output-predictions", "--type"]
    tried = re.findall(r"--[\w-]+", " ".join((JOBS | WITH_FILES).values()))
    for command in ("solve", "path", "cv", "stability"):
        flags = re.findall(r"^ +(--[\w-]+)", remote.run(f"{command} --help").stdout, re.MULTILINE)
        assert flags
        assert set(flags) - {*elsewhere, *output, *tried} == set()


@pytest.mark.parametrize("placeholder", WITH_FILES)
def test_values_from_a_file_are_asked_for(dashboard, server, remote, placeholder):
    write_values("values.txt", [0, 1, 2, 1, 1, 1])
    job = finished(remote, WITH_FILES[placeholder])
    command = shown_command(dashboard, job)
    expect(dashboard.card("Repeat this job")).to_contain_text(f"Replace {placeholder}")
    Path(re.search(r"\w+\.txt", WITH_FILES[placeholder])[0]).rename(placeholder)
    assert spec_of(server, repeat(command)["job"]) == spec_of(server, job)


def test_a_short_list_of_the_api_is_written_out(dashboard, page, server, remote):
    problem = {"penalty_factors": {"list": {"values": [0, 1, "Infinity", 0.5, 1, 1]}}}
    spec = {"dataset": {"id": remote.id("upload wide.csv")}, "problem": problem}
    job = page.request.post(f"{dashboard.url}api/v1/jobs", data={"spec": spec}).json()["id"]
    wait_until(lambda: remote.job(job)["state"] == "succeeded")
    again = repeat(shown_command(dashboard, job))["job"]
    assert answer_of(server, again) == answer_of(server, job)


def test_the_labels_of_a_stored_dataset_are_asked_for(dashboard, server, remote):
    write_values("LABELS_FILE", [1, 2, 3, 5, 4])
    job = finished(remote, f"solve {remote.id('upload t.svm')} --labels LABELS_FILE")
    command = shown_command(dashboard, job)
    expect(dashboard.card("Repeat this job")).to_contain_text("Replace LABELS_FILE")
    assert answer_of(server, repeat(command)["job"]) == answer_of(server, job)


def test_a_list_with_names_is_not_written_without_them(dashboard, page, remote):
    problem = {"lower_bounds": {"list": {"values": [0], "names": ["c"]}}}
    spec = {"dataset": {"id": remote.id("upload wide.csv")}, "problem": problem}
    job = page.request.post(f"{dashboard.url}api/v1/jobs", data={"spec": spec}).json()["id"]
    assert "--lower LOWER_FILE" in shown_command(dashboard, job)
