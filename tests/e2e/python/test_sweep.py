"""A slice of the sweep of ordinary problems. `tests/run sweep` runs all of it."""

from dataclasses import replace

import pytest

from sweep.cases import FIRST_SKEWED_SEED, make_case
from sweep.judge import Judge
from sweep.trial import run_trial

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("first", [*range(0, 120, 20), FIRST_SKEWED_SEED])
def test_ordinary_problems_have_no_fault(client, first):
    trials = [run_trial(client, seed) for seed in range(first, first + 20)]
    assert {trial.title: trial.faults for trial in trials if trial.faults} == {}


# Each once stalled, or ended too early, close to its rounding floor.
@pytest.mark.parametrize("seed", [1138, 2654, 3519, 100225, 200143, 200223, 200269])
def test_problems_at_the_edge_of_precision_have_no_fault(client, seed):
    assert run_trial(client, seed).faults == []


@pytest.mark.parametrize("seed", range(6))
def test_the_judge_sees_a_loose_answer(client, seed):
    case = replace(make_case(seed), task="path")
    exact = client.path(case.a, case.y, **case.options)
    last = exact.solutions[-1]
    loose = replace(last, values=last.values * (1 + 1e-5))
    (fault,) = Judge(case).faults(replace(exact, solutions=(*exact.solutions[:-1], loose)))
    assert "inexact at lambda 100" in fault
