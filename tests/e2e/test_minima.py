"""The local search, the ridge and the limit on the support, from flags to what is shown."""

import csv
import itertools
import json
import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from harness import Terminal
from problems import correlated, write_libsvm, write_values
from reference import Problem, coefficients

A, Y, _ = correlated(0)
SIZES = "d.svm --penalty l0 --max-support 5"


@pytest.fixture(autouse=True)
def data(folder):
    write_libsvm("d.svm", A, Y)


def fit(a, y, support, ridge=0):
    """The objective and the predictor's function of least squares on some features."""
    support = list(support)
    means = a[:, support].mean(axis=0)
    x, centred = a[:, support] - means, y - y.mean()
    z = np.linalg.solve(x.T @ x + len(y) * ridge * np.eye(len(support)), x.T @ centred)
    objective = np.mean((x @ z - centred) ** 2) / 2 + ridge * z @ z / 2
    return objective, lambda rows: (rows[:, support] - means) @ z + y.mean()


def best_subset(a, y, size, ridge=0):
    subsets = itertools.combinations(range(a.shape[1]), size)
    return min((fit(a, y, subset, ridge) for subset in subsets), key=lambda found: found[0])


@pytest.fixture
def trap(local):
    """The data and flags of a problem whose first minimum the search leaves, and that problem."""
    for seed in range(20):
        a, y, _ = correlated(seed)
        line = f"{write_libsvm('trap.svm', a, y)} --penalty l0 --lambda 0.02"
        if local.json(f"solve {line}")["search_moves"]:
            return line, Problem(a, y, penalty="l0")
    pytest.fail("the search never moved")


def test_the_search_ends_lower_and_each_of_its_moves_is_in_the_log(local, trap):
    line, problem = trap
    searched, steps = local.progress(f"solve {line}")
    first, plain_steps = local.progress(f"solve {line} --no-search")
    assert problem.judge(searched) == approx((searched["objective"], 0), abs=1e-8)
    assert searched["objective"] < problem.judge(first)[0]
    assert sum(step["search_moves"] for step in steps) == searched["search_moves"]
    assert not any(point["search_moves"] for point in [first, *plain_steps])


def test_the_table_the_terminal_and_the_summary_show_the_moves(local, trap):
    line = f"solve {trap[0]}"
    moves = local.json(line)["search_moves"]
    done = local.run(f"{line} --progress table")
    with Terminal.start(local, line) as terminal:
        assert terminal.finish() == 0
    for text in (done.stderr, terminal.screen):
        assert sum(map(int, re.findall(r"search: (\d+) move", text))) == moves
    assert re.search(rf"Local search +{moves} move", done.stdout)
    quiet = local.run(f"{line} --progress table --no-search")
    assert "search" not in quiet.stdout + quiet.stderr


def test_a_path_shows_the_moves_at_each_lambda(local, trap):
    line = "path trap.svm --penalty l0 --count 20"
    moves = [solution["search_moves"] for solution in local.json(line)["solutions"]]
    text = local.run(f"{line} --full").stdout
    heading, *rows = (row.split() for row in text.splitlines())
    assert [int(row[heading.index("moves")]) for row in rows[:20]] == moves
    assert re.search(
        rf"Local search +{sum(moves)} moves? at {np.count_nonzero(moves)} lambda", text
    )


def test_compare_says_that_only_auto_searched(local, trap):
    line = f"compare {trap[0]} --methods ascn-pg,auto"
    assert [row["search_moves"] > 0 for row in local.json(line)] == [False, True]
    assert "Only auto has a local search" in local.run(line).stdout
    assert "search" not in local.run(f"{line} --no-search").stdout


def test_the_moves_outlast_the_server_and_thinning(serve, trap):
    server, cli = serve()
    result, steps = cli.progress("path trap.svm --penalty l0")
    server.stop()
    server.start()
    assert cli.progress(f"watch {result['job']}") == (result, steps)
    text = server.get(f"/api/v1/jobs/{result['job']}/iterations?resolution=1")[1]
    kept = [int(step.get("search_moves", 0)) for step in json.loads(text)["iterations"]]
    assert len(kept) < len(steps)
    assert max(kept) == max(step["search_moves"] for step in steps) > 0


def test_under_mcp_every_method_finds_the_planted_signal(local):
    for row in local.json("compare synthetic:gauss --penalty mcp --methods manacc,ascn-pg,auto"):
        assert row["support_size"] <= 12, row["method"]
        assert row["features_found"] >= 4, row["method"]


@pytest.mark.parametrize("penalty", ["l1", "mcp", "l0"])
def test_the_ridge_does_not_depend_on_lambda(local, penalty):
    line = f"solve d.svm --penalty {penalty} --lambda 0 --ridge 0.3"
    solution = local.json(line)
    assert solution["objective"] == approx(fit(A, Y, range(12), 0.3)[0])
    assert solution["ridge"] == 0.3
    assert "ridge 0.3" in local.run(line).stdout


@pytest.mark.parametrize("ridge", [0, 0.1])
def test_a_limited_solve_finds_the_best_subset_at_lambda_zero(local, ridge):
    line = f"solve d.svm --penalty l0 --max-support 3 --ridge {ridge}"
    solution = local.json(line)
    assert (solution["lambda"], solution["max_support"], solution["support_size"]) == (0, 3, 3)
    assert solution["objective"] == approx(best_subset(A, Y, 3, ridge)[0])
    text = local.run(line).stdout
    assert "at most 3 features" in text
    assert "lambda" not in text.lower()


def test_a_limited_solve_keeps_a_lambda_that_is_given(local):
    for flag in ("--lambda 100", "--lambda-ratio 2"):
        solution = local.json(f"solve {SIZES} {flag}")
        assert (solution["lambda"] > 0, solution["support_size"]) == (True, 0)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--ridge -1", "--ridge is -1"),
        ("--ridge inf", "--ridge"),
        ("--penalty l0 --max-support -1", "--max-support is -1"),
        ("--penalty l0 --max-support 1.5", "--max-support"),
        ("--max-support 3", "--max-support .*l0"),
    ],
)
def test_a_bad_ridge_or_limit_is_refused_by_its_flag(local, flags, cause):
    assert re.search(cause, local.refusal(f"solve d.svm {flags}"))


def test_a_path_over_sizes_has_each_best_subset_and_speaks_of_no_lambda(local):
    result, steps = local.progress(f"path {SIZES} --output path.csv")
    solutions = result["solutions"]
    assert [(each["max_support"], each["lambda"]) for each in solutions] == [
        (k, 0) for k in range(6)
    ]
    best = [best_subset(A, Y, size)[0] for size in range(6)]
    assert [each["objective"] for each in solutions] == approx(best)
    assert all(step["max_support"] == step["lambda_index"] for step in steps)

    with Path("path.csv").open() as file:
        rows = [row["max_support"] for row in csv.DictReader(file) if row["index"]]
    assert rows == [str(size) for size in range(6) for _ in range(size)]
    done = local.run(f"path {SIZES} --progress table --full")
    assert done.stdout.split()[:2] == ["size", "support"]
    assert "after 6 sizes" in done.stdout
    assert " size 5" in done.stderr
    assert "lambda" not in (done.stdout + done.stderr).lower()


def test_the_sizes_end_at_the_number_of_features(local):
    result = local.json("path d.svm --penalty l0 --max-support 1e15")
    assert [solution["max_support"] for solution in result["solutions"]] == list(range(13))


@pytest.mark.parametrize("select", ["min", "1se"])
def test_cross_validation_chooses_a_size(local, select):
    folds = np.arange(60) % 3
    line = f"cv {SIZES} --fold-ids {write_values('folds.txt', folds)} --select {select}"
    result = local.json(f"{line} --output model.json")

    def score(size, held):
        return np.mean((best_subset(A[~held], Y[~held], size)[1](A[held]) - Y[held]) ** 2)

    scores = np.array([[score(size, folds == k) for k in range(3)] for size in range(6)])
    means = scores.mean(axis=1)
    best = means.argmin()
    simplest = np.argmax(means <= means[best] + scores[best].std(ddof=1) / np.sqrt(3))
    assert result["cv_mean"] == approx(means, rel=1e-4)
    assert (result["index_min"], result["index_1se"]) == (best, simplest)
    assert result["support_size"] == result["max_support"] == result[f"index_{select}"]

    predictions = local.json("predict model.json d.svm")["predictions"]
    assert predictions == approx(A @ coefficients(result, 12) + result["intercept"])
    done = local.run(f"{line} --full")
    marked = {
        word: re.findall(rf"^ +(\d+) [^|\n]*\b{word}\b", done.stdout, re.M)
        for word in ("min", "1se")
    }
    assert marked == {"min": [str(best)], "1se": [str(simplest)]}
    assert re.search(rf"Size +{result['support_size']}, ", done.stdout)
    assert "lambda" not in (done.stdout + done.stderr).lower()


@pytest.mark.parametrize("line", ["path", "cv --folds 3", "path --penalty l0"])
def test_a_grid_of_lambdas_ends_before_the_limit_is_passed_and_says_so(local, line):
    line += " d.svm --count 40"
    whole = local.json(line)["solutions"]
    wanted = list(itertools.takewhile(lambda solution: solution["support_size"] <= 3, whole))
    result = local.json(f"{line} --max-support 3")
    assert [each["lambda"] for each in result["solutions"]] == [each["lambda"] for each in wanted]
    assert not any("max_support" in each for each in result["solutions"])
    assert "limit of 3" in local.run(f"{line} --max-support 3").stdout


def test_a_grid_that_begins_above_the_limit_draws_a_warning(local):
    result = local.json("path d.svm --lambdas 0.01,0.001 --max-support 1")
    assert "support_above_limit" in [warning["reason"] for warning in result["warnings"]]


@pytest.mark.parametrize(
    ("line", "task", "strength", "grid"),
    [
        ("submit", "solve", {"lambda": 0}, None),
        ("submit --lambda-ratio 0.5", "solve", {"lambda_ratio": 0.5}, None),
        ("path --detach", "path", {}, {}),
        ("cv --detach", "cross_validation", {}, {}),
        ("path --detach --min-ratio 0.5", "path", {}, {"count": 100, "min_ratio": 0.5}),
    ],
)
def test_the_resolved_spec_shows_what_was_run(serve, line, task, strength, grid):
    server, cli = serve()
    job = json.loads(server.get(f"/api/v1/jobs/{cli.id(f'{line} {SIZES}')}")[1])
    problem = job["resolved"]["problem"]
    assert {key: problem[key] for key in problem if key.startswith("lambda")} == strength
    assert (problem["ridge"], int(problem["max_support"])) == (0, 5)
    found = job["resolved"][task].get("grid")
    assert (found and {key: value for key, value in found.items() if value}) == grid
    assert "lambda" not in job["spec"]["problem"]


@pytest.mark.parametrize(
    ("flags", "missing"),
    [
        ("", "--loss-scale sum and --no-intercept"),
        ("--no-intercept", "--loss-scale sum"),
        ("--loss-scale sum", "--no-intercept"),
        ("--loss-scale sum --no-intercept", None),
        ("--loss huber", None),
    ],
)
def test_the_preset_names_the_settings_that_its_experiment_had_beside_it(local, flags, missing):
    line = f"solve synthetic:gauss,features=100 --preset paper {flags} --step 0.01 --rtol 1e-2"
    warnings = local.json(line)["warnings"]
    assert [(each["reason"], each["text"].split(", add ")[1]) for each in warnings] == (
        [("incomplete_preset", missing)] if missing else []
    )


def test_the_preset_keeps_the_papers_start_and_never_searches(local):
    line = "solve synthetic:gauss,features=200 --penalty mcp --preset paper --max-iterations 1e4"
    found, spelled = (
        local.json(f"{line} {more}") for more in ("", "--init-lambda 1e-3 --no-search")
    )
    assert found["search_moves"] == 0
    assert all(found[key] == spelled[key] for key in ("iterations", "coefficients"))


def test_the_preset_lacks_nothing_for_classes_and_compare_hints_once(local):
    assert local.json("solve synthetic:logistic --preset paper")["warnings"] == []
    done = local.run("compare synthetic:gauss,features=100 --preset paper --max-iterations 5")
    assert done.stderr.count("--no-intercept") == 1
