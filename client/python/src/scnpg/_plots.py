"""Plots through Matplotlib. Each draws on `ax` if that is given, and returns its axes."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from scnpg._errors import InvalidInputError
from scnpg._extras import require
from scnpg._summary import candidate_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from scnpg._job import Job, Step
    from scnpg._results import Result, Solution

# Where a logarithmic axis shows a residual of 0.
_KKT_FLOOR = 1e-18
_NAMED_FEATURES = 8
_MOST_BARS = 25


def plot_convergence(
    job: "Job | Iterable[Step]",
    what: Literal["kkt", "objective", "support_size"] = "kkt",
    *,
    by: Literal["iteration", "seconds"] = "iteration",
    label: str | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draws a job's iterations, and waits for its end. Call it again to add another job.

    A diamond marks each point to which the local search moved. Like every plot, it draws on `ax` or
    else on the current axes.
    """
    steps = list(job if isinstance(job, Iterable) else job.watch())
    values = np.array([getattr(step, what) for step in steps], float)
    moves = [place for place, step in enumerate(steps) if step.search_moves]
    axes = _axes(ax)
    axes.plot(
        [getattr(step, by) for step in steps],
        np.maximum(values, _KKT_FLOOR) if what == "kkt" else values,
        label=label,
        marker="D" if moves else None,
        markevery=moves or None,
    )
    axes.set(xlabel=by, ylabel="KKT residual" if what == "kkt" else what.replace("_", " "))
    if what == "kkt":
        axes.set_yscale("log")
    if label:
        axes.legend()
    return axes


def plot_path(result: "Result", *, ax: "Axes | None" = None) -> "Axes":
    """Each coefficient against lambda or the size. The legend names the largest effects at the end.

    A dashed line marks the choice of a criterion.
    """
    if not result.solutions:
        raise InvalidInputError("a stability selection has no path; use plot_stability")
    nonzeros = [_named_nonzeros(solution) for solution in result.solutions]
    names = {place: name for each in nonzeros for place, name in each.items()}
    columns = {place: column for column, place in enumerate(names)}
    paths = np.zeros((len(result.solutions), len(names)))
    for row, places, solution in zip(paths, nonzeros, result.solutions, strict=True):
        row[[columns[place] for place in places]] = solution.values

    axes, grid = _grid_axes(ax, result, "coefficient")
    # Coefficients in different units cannot be compared, but their effects can.
    final_sizes = np.zeros(len(names))
    final_sizes[[columns[place] for place in nonzeros[-1]]] = _effects(result.solutions[-1])
    order = np.argsort(-np.abs(final_sizes), kind="stable")
    named, rest = order[:_NAMED_FEATURES], order[_NAMED_FEATURES:]
    if len(rest):
        axes.plot(grid, paths[:, rest], color="0.75", linewidth=0.8)
    if len(named):
        labels = np.array(list(names.values()))[named].tolist()
        for text in axes.legend(axes.plot(grid, paths[:, named]), labels).get_texts():
            # A name with dollars in it is no formula.
            text.set_parse_math(False)
    if result.criterion:
        chosen = result.lambda_ if result.max_support is None else result.max_support
        axes.axvline(chosen, color="0.3", linestyle="--")
    return axes


def plot_cross_validation(result: "Result", *, ax: "Axes | None" = None) -> "Axes":
    """The mean score with a band of one standard error, and both choices, if any."""
    mean, error = result.cv_mean, result.cv_se
    if mean is None or error is None or result.lambda_min is None or result.lambda_1se is None:
        raise InvalidInputError("this is not the result of a cross-validation")
    axes, grid = _grid_axes(ax, result, str(result.measure))
    axes.plot(grid, mean)
    axes.fill_between(grid, mean - error, mean + error, alpha=0.2)
    if np.isnan(result.lambda_min):
        # Without scores the curve has no points, from which the axis could take its range.
        axes.update_datalim([(place, 0) for place in grid], updatey=False)
        text = f"No {'λ' if result.sizes is None else 'size'} could be chosen"
        axes.text(0.5, 0.5, text, ha="center", transform=axes.transAxes)
        return axes
    choices = {"lambda_min": result.lambda_min, "lambda_1se": result.lambda_1se}
    if result.sizes is not None and result.index_min is not None and result.index_1se is not None:
        choices = {"best size": grid[result.index_min], "within 1 SE": grid[result.index_1se]}
    for (label, place), style in zip(choices.items(), ("--", ":"), strict=True):
        axes.axvline(place, color="0.3", linestyle=style, label=label)
    axes.legend()
    return axes


def plot_tuning(result: "Result", *, ax: "Axes | None" = None) -> "Axes":
    """Each candidate's best mean score with one standard error. A star marks the winner."""
    if result.tuning is None:
        raise InvalidInputError("this is not the result of a cross-validation with `tune`")
    means, errors = ([each[key] for each in result.tuning] for key in ("cv_mean", "cv_se"))
    axes = _list_axes(ax, [candidate_name(each) for each in result.tuning], str(result.measure))
    axes.errorbar(means, range(len(means)), xerr=errors, fmt="o")
    if result.winner is not None:
        axes.plot(means[result.winner], result.winner, "*", markersize=16, label="winner")
        axes.legend()
    return axes


def plot_stability(result: "Result", *, ax: "Axes | None" = None) -> "Axes":
    """The 25 highest frequencies as bars, grey unless they are stable, and the threshold."""
    if result.frequencies is None or result.threshold is None:
        raise InvalidInputError("this is not the result of a stability selection")
    shown = result.frequencies[:_MOST_BARS]
    axes = _list_axes(ax, [each["name"] for each in shown], "frequency")
    colors = ["C0" if each["stable"] else "0.75" for each in shown]
    axes.barh(range(len(shown)), [each["frequency"] for each in shown], color=colors or None)
    axes.axvline(result.threshold, color="0.3", linestyle="--", label="threshold")
    axes.set_xlim(0, 1)
    axes.legend(loc="lower right")
    return axes


def plot_effects(result: "Result", *, ax: "Axes | None" = None) -> "Axes":
    """The largest effects as bars, or the largest coefficients if the result has no effects."""
    names = list(_named_nonzeros(result).values())
    sizes = _effects(result)
    order = np.argsort(-np.abs(sizes), kind="stable")[:_MOST_BARS]
    label = "coefficient" if result.effects is None else "effect"
    axes = _list_axes(ax, [names[k] for k in order], label)
    axes.barh(range(len(order)), sizes[order])
    return axes


def _effects(solution: "Solution") -> NDArray[np.float64]:
    """A result of the first release has no effects, so its coefficients stand in for them."""
    return solution.values if solution.effects is None else solution.effects


def _named_nonzeros(solution: "Solution") -> dict[tuple[int, int], str]:
    """What a legend calls each nonzero coefficient, by its feature and its output."""
    features = zip(solution.support.tolist(), solution.names, strict=True)
    if solution.support_outputs is None:
        return {(j, 0): name for j, name in features}
    return {
        (j, k): f"{name} ({solution.outputs[k]})"
        for (j, name), k in zip(features, solution.support_outputs.tolist(), strict=True)
    }


def _axes(ax: "Axes | None") -> "Axes":
    axes: Axes = ax or require("matplotlib.pyplot", "matplotlib").gca()
    return axes


def _list_axes(ax: "Axes | None", names: list[str], label: str) -> "Axes":
    """Axes with a line for each name, from the top down."""
    axes = _axes(ax)
    axes.set_yticks(range(len(names)), names, parse_math=False)
    axes.set(xlabel=label, ylim=(max(len(names), 1) - 0.5, -0.5))
    return axes


def _grid_axes(ax: "Axes | None", result: "Result", label: str) -> tuple["Axes", NDArray[Any]]:
    """The axes, and each solution's place on them. The path is followed from left to right."""
    axes = _axes(ax)
    if (sizes := result.sizes) is not None:
        axes.set(xlabel="size", ylabel=label)
        axes.locator_params("x", integer=True, min_n_ticks=1)
        return axes, sizes
    axes.set(xscale="log", xlabel="λ", ylabel=label)
    axes.xaxis.set_inverted(True)
    return axes, result.lambdas
