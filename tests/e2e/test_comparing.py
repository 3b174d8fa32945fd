"""What the server says of jobs beside each other, and how it finds and counts them."""

import json
import shutil
from pathlib import Path
from urllib.parse import urlencode

import numpy as np
import pytest

from harness import start_endless
from problems import generate, write_table

A, Y = generate(rows=120, features=4)
CV = "cv d.csv --target y --count 8 --folds 4"


@pytest.fixture(autouse=True)
def data(folder):
    write_table(
        "d.csv", dict(zip("abcd", A.T, strict=True)) | {"w": 1 + np.arange(120) % 3, "y": Y}
    )


def get(server, route, status=200, **query):
    code, text = server.get(f"/api/v1/{route}?{urlencode(query)}")
    assert code == status, text
    return json.loads(text)


def compare(server, *results):
    verdict = get(server, "comparison", ids=",".join(result["job"] for result in results))
    return verdict | {"warnings": {each["reason"]: each["text"] for each in verdict["warnings"]}}


def test_jobs_are_ranked_by_their_held_out_score(server, remote):
    # Leaving a column out makes another dataset, with the same rows.
    flags = ["--drop a,b", "--penalty mcp", "--drop a --measure mse", "--loss huber --measure mse"]
    results = [remote.json(f"{CV} {each}") for each in flags]
    verdict = compare(server, *results[:3])
    best_first = sorted(results[:3], key=lambda result: result["held_out"]["mean"])
    assert (
        verdict["ranking"]
        == [result["job"] for result in best_first]
        != [r["job"] for r in results[:3]]
    )
    assert (verdict["warnings"], verdict["same_objective"]) == ({}, False)
    assert list(compare(server, results[1], results[3])["warnings"]) == ["close_scores"]


def test_equal_scores_share_a_rank(server, remote):
    results = [remote.json(f"{CV} {flags}") for flags in ("--drop a,b", "", "--method manacc")]
    assert compare(server, *results)["ranks"] == [1, 1, 3]


def test_a_higher_auc_ranks_first(server, remote):
    write_table("c.csv", dict(zip("abcd", A.T, strict=True)) | {"y": np.sign(Y)})
    line = "cv c.csv --folds 3 --measure auc --lambdas"
    poor, good = remote.json(f"{line} 0.3,0.25"), remote.json(f"{line} 0.02,0.01")
    assert poor["held_out"]["mean"] < good["held_out"]["mean"]
    assert compare(server, poor, good)["ranking"] == [good["job"], poor["job"]]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--target a", "different datasets"),
        ("--weights w", "their response or their weights"),
        ("--loss huber", "its own deviance"),
    ],
)
def test_scores_of_different_things_are_not_ranked(server, remote, flags, cause):
    verdict = compare(server, remote.json(CV), remote.json(f"{CV} {flags}"))
    assert verdict["ranking"] == []
    assert cause in verdict["warnings"]["incomparable_scores"]


def test_deviances_of_two_losses_are_not_ranked(server, remote):
    results = [remote.json(f"{CV} --loss huber --delta {delta}") for delta in (1, 2)]
    assert "its own deviance" in compare(server, *results)["warnings"]["incomparable_scores"]


def test_other_folds_and_jobs_without_a_score_are_pointed_out(server, remote):
    stuck = remote.json(f"{CV} --method pg --max-iterations 3", status=1)
    results = [remote.json(CV), remote.json(f"{CV} --seed 1"), remote.json("solve d.csv"), stuck]
    verdict = compare(server, *results)
    assert set(verdict["ranking"]) == {results[0]["job"], results[1]["job"]}
    assert "different_folds" in verdict["warnings"]
    assert "2 jobs" in verdict["warnings"]["unranked_jobs"]


@pytest.mark.parametrize(
    ("flags", "same"),
    [
        ("--method pg --tol 1e-5 --name other", True),
        ("--lambda-ratio 0.05 --relax 1", True),
        ("--lambda-ratio 0.06", False),
        ("--standardize", False),
        ("--lower -2", False),
    ],
)
def test_objectives_are_the_same_only_for_one_problem(server, remote, flags, same):
    results = [remote.json(f"solve d.csv --lower -1 {each}") for each in ("", flags)]
    assert compare(server, *results)["same_objective"] is same


def test_a_wrong_comparison_is_refused(server):
    assert get(server, "comparison", 404, ids="job-0")["reason"] == "JOB_NOT_FOUND"
    assert "at most 100" in get(server, "comparison", 400, ids="a," * 101)["message"]
    assert get(server, "comparison") == {
        "ranking": [],
        "ranks": [],
        "warnings": [],
        "same_objective": False,
    }


def test_keywords_find_jobs_by_what_they_are_and_the_counts_follow(server, remote):
    lasso = remote.json("solve t.svm --name plain")["job"]
    tuned = remote.json(f"{CV} --tune penalty=elastic-net,scad")["job"]
    diverged = remote.json("solve d.csv --method pg --step 1e300", status=1)["job"]
    running = start_endless(remote)

    def found(**query):
        page = get(server, "jobs", count="true", **query)
        counts = {
            (each["state"][10:], each.get("converged")): int(each["count"])
            for each in page["counts"]
        }
        return [job["id"] for job in page["jobs"]], counts

    assert found(keywords="SCAD  cross-valid") == ([tuned], {("SUCCEEDED", True): 1})
    assert found(keywords=remote.job(lasso)["dataset"])[0] == [lasso]
    assert found(keywords='scad "plain\\') == ([], {})
    assert found(search="scad")[0] == []
    assert found(keywords="lasso", converged="false") == (
        [diverged],
        {("RUNNING", None): 1, ("SUCCEEDED", False): 1, ("SUCCEEDED", True): 1},
    )
    assert found(converged="true")[0] == [tuned, lasso]
    assert found(state="JOB_STATE_RUNNING")[0] == [running]
    assert "true or false" in get(server, "jobs", 400, converged="yes")["message"]
    assert "at most 20" in get(server, "jobs", 400, keywords="a " * 21)["message"]


def test_the_jobs_of_each_release_are_found_in_the_same_way(serve):
    for data in Path(__file__).parent.glob("compatibility/releases/*/data"):
        server, cli = serve("--retention inf")
        server.stop()
        shutil.rmtree(server.data)
        shutil.copytree(data, server.data)
        server.start()
        ended = [
            job for job in cli.json("jobs") if job["end_time"] and job["end_time"] < "2026-12-25"
        ]
        wanted = {
            job["id"]
            for job in ended
            if job["task"] == "cv" and job.get("termination") == "converged"
        }
        page = get(server, "jobs", keywords="cross-validation", converged="true")
        assert wanted
        assert wanted <= {job["id"] for job in page["jobs"]}
        assert not any(job["no_model"] for job in page["jobs"])


def test_a_job_that_chose_nothing_is_listed_without_figures(server, remote):
    result = remote.json(
        f"{CV} --lambdas 0.02,0.01 --method pg --max-iterations 2".replace("--count 8", ""),
        status=1,
    )
    job = get(server, f"jobs/{result['job']}")
    assert (job["no_model"], job["warning_count"]) == (True, len(result["warnings"]))
    assert "objective" not in remote.job(result["job"])


def test_a_table_of_coefficients_can_be_of_any_solution(server, remote):
    result = remote.json(CV)
    status, text = server.get(f"/api/v1/jobs/{result['job']}/coefficients?solution=1")
    values = [float(line.split(",")[2]) for line in text.splitlines()[2:]]
    assert (status, values) == (
        200,
        [each["value"] for each in result["solutions"][1]["coefficients"]],
    )
    get(server, f"jobs/{result['job']}/coefficients", 400, solution=8)
    assert "only a table" in get(server, f"jobs/{result['job']}/model", 400, solution=1)["message"]


@pytest.mark.parametrize(
    ("spec", "option"),
    [({"options": {"seed": -1}}, "seed"), ({"cross_validation": {"fold_count": 2**40}}, "folds")],
)
def test_a_whole_number_out_of_its_range_names_its_option(server, spec, option):
    status, text = server.get("/api/v1/jobs", method="POST", body=json.dumps({"spec": spec}))
    assert (status, json.loads(text)["field"], "TYPE_" in text) == (400, option, False)
