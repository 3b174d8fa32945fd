"""One problem of the sweep, from its seed to its verdict."""

from dataclasses import dataclass

from harness import PATIENCE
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
    case = make_case(seed)
    job = client.submit(case.a, case.y, task=case.task, time_limit=PATIENCE, **case.options)
    result = job.result()
    job.delete()
    return Trial(case.title, case.convex, result.solve_seconds, list(Judge(case).faults(result)))
