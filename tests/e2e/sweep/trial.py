"""One problem of the sweep, from its seed to its verdict."""

from dataclasses import dataclass

from harness import PATIENCE
from sweep.block_cases import FIRST_BLOCK_SEED, make_block_case
from sweep.block_judge import BlockJudge
from sweep.cases import make_case
from sweep.judge import Judge
from sweep.refit_cases import FIRST_REFIT_SEED, make_refit_case
from sweep.refit_judge import RefitJudge
from sweep.search_cases import FIRST_SEARCH_SEED, make_search_case
from sweep.search_judge import SearchJudge


@dataclass(frozen=True)
class Trial:
    title: str
    convex: bool
    seconds: float
    faults: list[str]


# By their first seeds.
RANGES = {
    0: (make_case, Judge),
    FIRST_BLOCK_SEED: (make_block_case, BlockJudge),
    FIRST_SEARCH_SEED: (make_search_case, SearchJudge),
    FIRST_REFIT_SEED: (make_refit_case, RefitJudge),
}


def run_trial(client, seed):
    """The caller must let warnings pass."""
    make, judge_of = RANGES[max(first for first in RANGES if first <= seed)]
    case = make(seed)
    judge, result = judge_of(case), _run(client, case)
    faults = list(judge.faults(result))
    if judge.plain_options:
        faults += judge.faults_beside(result, _run(client, case, **judge.plain_options))
    return Trial(case.title, case.convex, result.solve_seconds, faults)


def _run(client, case, **options):
    options = case.options | options
    job = client.submit(case.data, case.y, task=case.task, time_limit=PATIENCE, **options)
    result = job.result()
    job.delete()
    return result
