"""One problem of the sweep, from its seed to its verdict."""

from dataclasses import dataclass

from harness import PATIENCE
from sweep.block_cases import FIRST_BLOCK_SEED, make_block_case
from sweep.block_judge import BlockJudge
from sweep.cases import make_case
from sweep.judge import Judge


@dataclass(frozen=True)
class Trial:
    title: str
    convex: bool
    seconds: float
    faults: list[str]


def run_trial(client, seed):
    """The caller must let warnings pass."""
    make, judge = (make_case, Judge) if seed < FIRST_BLOCK_SEED else (make_block_case, BlockJudge)
    case = make(seed)
    job = client.submit(case.data, case.y, task=case.task, time_limit=PATIENCE, **case.options)
    result = job.result()
    job.delete()
    return Trial(case.title, case.convex, result.solve_seconds, list(judge(case).faults(result)))
