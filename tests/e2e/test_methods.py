"""The paper's methods, their parameters and starts, and `scnpg compare`."""

import re

import numpy as np
import pytest
from pytest import approx

from problems import generate, write_libsvm, write_values
from reference import Problem, coefficients

METHODS = ["pg", "manacc", "scn-pg", "ascn-pg", "auto"]
SOLVE = "solve d.svm --penalty l1-minus-l2 --mu 0.5 --lambda 0.02"
COMPARE = SOLVE.replace("solve", "compare")


@pytest.fixture(autouse=True)
def problem(folder):
    a, y = generate("logistic", rows=200)
    write_libsvm("d.svm", a, y)
    return Problem(a, y, "logistic", "l1-minus-l2", 0.5)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_reaches_a_stationary_point(local, problem, method):
    solution, steps = local.progress(f"{SOLVE} --method {method}")
    assert problem.judge(solution) == approx((solution["objective"], 0), abs=1e-9)
    assert any(step["subspace_size"] for step in steps) == (method != "pg")


@pytest.mark.parametrize(
    "name",
    [
        *("step", "c", "eta", "q", "tau1", "tau2", "tau3", "threshold-scale", "kl-exponent"),
        *("eta1", "eta2", "gamma1", "gamma2", "sigma-min", "sigma-max", "sigma-initial"),
    ],
)
def test_every_parameter_reaches_the_field_of_its_name(local, name):
    message = local.refusal(f"{SOLVE} --method ascn-pg --{name} -7")
    assert re.search(rf"\b{name.replace('-', '.')}\b.*-7", message), message


def test_sigma_starts_as_given_and_stays_within_its_bounds(local):
    _, steps = local.progress(f"{SOLVE} --sigma-initial 4 --sigma-min 1 --sigma-max 8")
    sigmas = [step["sigma"] for step in steps if step["subspace_size"]]
    assert sigmas[0] == 4
    assert 1 <= min(sigmas) < max(sigmas) <= 8


def test_the_threshold_rules_differ_and_all_converge(local):
    rules = ["experiments", "known-exponent --kl-exponent 0.5", "unknown-exponent"]
    runs = [local.progress(f"{SOLVE} --threshold-rule {rule}") for rule in rules]
    assert len({tuple(step["threshold"] for step in steps) for _, steps in runs}) == 3
    assert [solution["objective"] for solution, _ in runs] == approx([runs[0][0]["objective"]] * 3)


@pytest.mark.parametrize("flag", ["--step 1", "--preset paper"])
def test_auto_takes_no_tuning(local, flag):
    assert "auto" in local.refusal(f"{SOLVE} --method auto {flag}").lower()


def test_scn_pg_points_to_ascn_pg_where_it_has_no_bound(local):
    message = local.refusal("solve t.svm --loss poisson --method scn-pg")
    assert re.search("ascn.pg", message, re.IGNORECASE)


def test_each_stop_rule_is_obeyed(local):
    loose, tight, short = (
        local.json(f"{SOLVE} --method pg {rule}") for rule in ["--tol 1e-3", "", "--rtol 1e-2"]
    )
    assert tight["kkt"] <= 1e-9 * tight["lambda_max"] < loose["kkt"] <= 1e-3 * loose["lambda_max"]
    assert short["iterations"] < tight["iterations"]


def test_starts_differ_and_a_random_one_follows_its_seed(local):
    def first_objective(flags):
        return local.progress(f"{SOLVE} --method pg --init {flags}")[1][0]["objective"]

    starts = ["zero", "lasso", "lasso --init-lambda 0.1", "random --seed 1", "random --seed 2"]
    objectives = [first_objective(start) for start in starts]
    assert len(set(objectives)) == len(starts)
    assert first_objective(starts[-1]) == objectives[-1]


def test_a_start_at_the_solution_needs_next_to_no_iterations(remote):
    cold = remote.json(f"{SOLVE} --method pg --output model.json")
    write_values("z.txt", coefficients(cold, 12))
    assert cold["iterations"] > 20
    for start in [cold["job"], "model.json", "z.txt"]:
        warm = remote.json(f"{SOLVE} --method pg --tol 1e-7 --init {start}")
        assert warm["iterations"] <= 2
        assert warm["objective"] == approx(cold["objective"], rel=1e-12)


def test_restarts_keep_the_best_and_report_the_spread(local):
    line = "solve synthetic:gauss,rows=30,features=100,nonzeros=12 --penalty mcp --gamma 50"
    solution, steps = local.progress(f"{line} --restarts 4")
    reached = solution["restart_objectives"]
    assert len(reached) == 5
    assert reached[0] == approx(local.json(line)["objective"])
    assert solution["objective"] == approx(min(reached))
    assert {step["restart"] for step in steps} == set(range(5))
    assert "5 starts reached from" in local.run(f"{line} --restarts 4").stdout


def test_compare_runs_all_five_and_spares_auto_the_parameters(local):
    rows = local.json(f"{COMPARE} --preset paper --step 1")
    assert [row["method"] for row in rows] == METHODS
    assert np.ptp([row["objective"] for row in rows]) < 1e-6
    alone = local.json(f"{SOLVE} --preset paper --step 1 --method scn-pg")
    assert rows[2]["coefficients"] == alone["coefficients"]


def test_compare_prints_the_papers_table(local):
    table = local.run(f"{COMPARE} --methods auto,pg --test d.svm").stdout
    heading, first, second = (line.split() for line in table.splitlines()[:3])
    assert heading == ["Method", "Obj", "NNZ", "Acc", "KKT", "Time", "Iterations"]
    assert (first[0], second[0]) == ("auto", "pg")
    solution = local.json(f"{SOLVE} --test d.svm")
    expected = [solution[key] for key in ["objective", "support_size", "test_accuracy"]]
    assert list(map(float, first[1:4])) == approx(expected)


def test_compare_gives_a_refused_method_its_reason(local):
    line = "compare t.svm --loss poisson --methods scn-pg,auto"
    refused, solved = local.json(line)
    assert set(refused) == {"method", "error"}
    assert solved["termination"] == "converged"
    assert f"scn-pg  {refused['error']}\n" in local.run(line).stdout


def test_compare_refuses_a_problem_that_no_method_takes(local):
    assert "lambda" in local.refusal("compare t.svm --lambda -1")
