"""A slice of the sweep of ordinary problems. `tests/run sweep` runs all of it."""

from dataclasses import replace

import pytest

from sweep.block_cases import FIRST_BLOCK_SEED, make_block_case
from sweep.block_judge import BlockJudge
from sweep.cases import FIRST_SKEWED_SEED, make_case
from sweep.judge import Judge
from sweep.refit_cases import FIRST_REFIT_SEED, make_refit_case
from sweep.refit_judge import RefitJudge
from sweep.search_cases import FIRST_SEARCH_SEED, make_search_case
from sweep.search_judge import SearchJudge
from sweep.trial import run_trial

# Small problems that have each kind of response and of group among them.
BLOCK_OFFSETS = [3, 5, 11, 12, 15, 18, 19, 21, 22, 24, 25, 26, 28]
# Each of these once stalled, or was inexact.
BLOCK_OFFSETS += [41, 58, 102, 1026, 1139, 1172]
# Quick problems that have each task, loss and option among them.
SEARCH_OFFSETS = [11, 12, 13, 14, 17, 18, 23, 26, 33, 36, 38, 44, 49, 50, 57, 62, 66, 71, 72, 77]
REFIT_OFFSETS = [0, 1, 2, 3, 8, 10, 12, 13, 15, 22, 23, 29, 32, 34, 40, 44, 45, 50, 53]

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("first", [*range(0, 120, 20), FIRST_SKEWED_SEED])
def test_ordinary_problems_have_no_fault(client, first):
    trials = [run_trial(client, seed) for seed in range(first, first + 20)]
    assert {trial.title: trial.faults for trial in trials if trial.faults} == {}


# Each once stalled, or ended too early, close to its rounding floor.
@pytest.mark.parametrize("seed", [1138, 2654, 3519, 100225, 200143, 200223, 200269])
def test_problems_at_the_edge_of_precision_have_no_fault(client, seed):
    assert run_trial(client, seed).faults == []


@pytest.mark.parametrize("offset", BLOCK_OFFSETS)
def test_problems_with_outputs_times_or_groups_have_no_fault(client, offset):
    assert run_trial(client, FIRST_BLOCK_SEED + offset).faults == []


@pytest.mark.parametrize("offset", SEARCH_OFFSETS)
def test_problems_with_ridges_limits_or_bounds_have_no_fault(client, offset):
    assert run_trial(client, FIRST_SEARCH_SEED + offset).faults == []


@pytest.mark.parametrize("offset", REFIT_OFFSETS)
def test_relaxed_fits_and_criteria_have_no_fault(client, offset):
    assert run_trial(client, FIRST_REFIT_SEED + offset).faults == []


@pytest.mark.parametrize("offset", [14, 26, 38])
def test_the_judge_sees_a_loose_refit_and_a_missed_one(client, offset):
    case = make_refit_case(FIRST_REFIT_SEED + offset)
    relaxed, plain = (
        client.path(case.data, case.y, **case.options | change) for change in ({}, {"relax": 0})
    )
    last = relaxed.solutions[-1]
    for words, wrong in {
        "inexact": replace(last, values=last.values * (1 + 1e-5)),
        "missed": replace(plain.solutions[-1], unrelaxed=True),
    }.items():
        spoilt = replace(relaxed, solutions=(*relaxed.solutions[:-1], wrong))
        (fault,) = RefitJudge(case).faults_beside(spoilt, plain)
        assert words in fault


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"ridge": 0.3001}, "inexact"),
        ({"max_support": 2}, "above the limit"),
        ({"lower": 0, "upper": 0}, "out of bounds"),
    ],
)
def test_the_judge_sees_the_answer_to_another_problem(client, change, words):
    case = make_search_case(FIRST_SEARCH_SEED + 23)
    result = client.solve(case.a, case.y, **case.options)
    judge = SearchJudge(replace(case, extras=case.extras | change))
    assert any(words in fault for fault in judge.faults(result))


@pytest.mark.parametrize(
    ("make", "judge", "seed"),
    [
        *[(make_case, Judge, seed) for seed in range(6)],
        *[(make_block_case, BlockJudge, FIRST_BLOCK_SEED + offset) for offset in (3, 21, 22, 25)],
    ],
)
def test_the_judge_sees_a_loose_answer(client, make, judge, seed):
    case = replace(make(seed), task="path")
    exact = client.path(case.a, case.y, **case.options)
    last = exact.solutions[-1]
    loose = replace(last, values=last.values * (1 + 1e-5))
    (fault,) = judge(case).faults(replace(exact, solutions=(*exact.solutions[:-1], loose)))
    assert "inexact at lambda 100" in fault
