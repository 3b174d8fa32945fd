"""Reruns the experiments in section 7 of the paper, and sets the results beside the paper's.

The preset sets the methods' parameters, stop rule and start. Sparse recovery also has the flags
`--penalty l1-over-l2 --lambda 1e-2 --loss-scale sum --no-intercept`, and each of its trials has 30
settings of matrix, coherence and sparsity. Logistic regression has `--penalty l1-minus-l2` with
`--mu` and `--lambda`, and the default scale and intercept. On real data, `auto` also runs, from its
own start to the rounding floor. The paper's count of nonzeros on a9a includes the intercept.

With 30 trials of PG and ManAcc, which is the default, the suite takes over half an hour. For times
that do not disturb each other, keep `--jobs 1`.
"""

import argparse

from tests.bench.base import OUTPUT, count, list_of
from tests.bench.paper import logistic, real, recovery
from tests.bench.paper.jobs import Plan, run_jobs
from tests.bench.report import Report

# Each has `jobs(plan)` and `describe(report, plan, results)`.
PARTS = {"recovery": recovery, "logistic": logistic, "real": real}
FULL = Plan(trials=30, baseline_trials=30, real_trials=1, quick=False)
QUICK = Plan(trials=3, baseline_trials=1, real_trials=1, quick=True)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for flag, default, whose in (
        ("--trials", FULL.trials, "SCN-PG and ASCN-PG on generated data"),
        ("--baseline-trials", FULL.baseline_trials, "the far slower PG and ManAcc, up to --trials"),
        ("--real-trials", FULL.real_trials, "every method on real data"),
    ):
        parser.add_argument(flag, type=count, metavar="N", help=f"for {whose} (default {default})")
    parser.add_argument(
        "--quick", action="store_true", help="fewer settings and trials, for a few minutes"
    )
    parser.add_argument(
        "--parts",
        type=list_of(PARTS),
        default=list(PARTS),
        metavar="NAME,...",
        help=f"some of {', '.join(PARTS)}",
    )
    parser.add_argument(
        "--jobs", type=count, default=1, metavar="N", help="runs side by side, on a thread each"
    )
    parser.add_argument(
        "--resume", action="store_true", help="keep the stored runs, add the missing, and redraw"
    )


def run(arguments: argparse.Namespace) -> int:
    defaults = QUICK if arguments.quick else FULL
    plan = Plan(
        arguments.trials or defaults.trials,
        arguments.baseline_trials or defaults.baseline_trials,
        arguments.real_trials or defaults.real_trials,
        arguments.quick,
    )
    # Missing data is found here, before anything has run.
    jobs = {name: PARTS[name].jobs(plan) for name in arguments.parts}

    report = Report("paper", "The paper's experiments")
    report.text(
        f"Each run has `--preset paper` and one thread. Runs at a time: {arguments.jobs}."
        + " This is the quick form, with only some of the settings." * plan.quick
    )
    measurements = {}
    for name in jobs:
        journal = OUTPUT / "paper" / f"{name}.jsonl"
        results = run_jobs(jobs[name], journal, arguments.resume, arguments.jobs)
        PARTS[name].describe(report, plan, results)
        measurements[name] = {job.key: result for job, result in results.entries}
    report.finish(measurements)
    return 0
