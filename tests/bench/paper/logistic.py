"""Logistic regression under the penalty l1 - mu l2, on generated classes of growing size."""

from itertools import product

from tests.bench.paper import published
from tests.bench.paper.comparison import HEADER, MUS, cells, means, model
from tests.bench.paper.drawing import draw_band, method_line
from tests.bench.paper.jobs import BASELINES, METHODS, Job, Plan, Results
from tests.bench.report import Report, panels

LAMBDA = 5e-2
FEATURES = (400, 800, 1200, 1600, 2000)


def jobs(plan: Plan) -> list[Job]:
    return [
        Job((mu, n), method, trial, (f"synthetic:logistic,m={n // 10},n={n}", *model(mu, LAMBDA)))
        for trial, method in plan.runs()
        for mu, n in product(MUS, _sizes(plan))
    ]


def describe(report: Report, plan: Plan, results: Results) -> None:
    rows, differences = [], []
    for mu, n, method in product(MUS, _sizes(plan), METHODS):
        chosen = results.of(method, mu, n)
        ours, theirs = means(chosen, "training_accuracy"), published.SYNTHETIC[mu, n][method]
        difference = ours.objective - theirs.objective
        if method not in BASELINES:
            differences.append(abs(difference))
        figures = cells(len(chosen), ours, theirs)
        rows.append([f"{mu:g}", n, METHODS[method], *figures, f"{difference:+.3f}"])

    report.heading("Logistic regression on generated data")
    report.text(
        f"Means, with the paper's in brackets. {plan.describe()} {results.describe_endings()} The "
        f"mean objectives of SCN-PG and ASCN-PG are within {max(differences):.3f} of the paper's."
    )
    report.table(["μ", "n", "Method", *HEADER, "Obj less the paper's"], rows)

    figure, all_axes = panels(len(MUS))
    for mu, axes in zip(MUS, all_axes, strict=True):
        for method in METHODS:
            shared = (results.of(method, mu, n, trials=plan.shared_trials) for n in _sizes(plan))
            times = [chosen["solve_seconds"] for chosen in shared]
            draw_band(axes, _sizes(plan), times, method_line(method))
        axes.set(title=f"μ = {mu:g}", xlabel="Features, n", ylabel="Seconds", yscale="log")
    caption = f"Time against n: mean and deviation. Trials: {plan.shared_trials}"
    report.figure("time", caption, figure)


def _sizes(plan: Plan) -> tuple[int, ...]:
    return FEATURES[:3] if plan.quick else FEATURES
