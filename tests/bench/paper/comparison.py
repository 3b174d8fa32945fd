"""The columns that the paper's two tables of logistic regression share."""

from tests.bench.paper.jobs import Results
from tests.bench.paper.published import Row
from tests.bench.report import number

MUS = (0.5, 1.0)
HEADER = ("Trials", "Obj", "NNZ", "Acc", "KKT", "Seconds", "Iterations")


def model(mu: float, weight: float) -> tuple[object, ...]:
    return "--loss", "logistic", "--penalty", "l1-minus-l2", "--mu", mu, "--lambda", weight


def means(results: Results, accuracy: str) -> Row:
    keys = "objective", "support_size", accuracy, "kkt", "solve_seconds", "iterations"
    return Row(*(float(results[key].mean()) for key in keys))


def cells(trials: int, ours: Row, theirs: Row | None) -> list[str]:
    """Each of our means, with the paper's in brackets."""

    def spell(row: Row, decimals: int) -> list[str]:
        return [
            f"{row.objective:.{decimals}f}",
            f"{row.support:.1f}",
            f"{row.accuracy:.2f}",
            f"{row.kkt:.0e}",
            number(row.seconds),
            f"{row.iterations:,.0f}",
        ]

    if theirs is None:
        return [str(trials), *spell(ours, 6)]
    return [str(trials), *map("{} ({})".format, spell(ours, 6), spell(theirs, 3))]
