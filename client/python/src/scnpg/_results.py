"""What a job found. The names are those of the command line's JSON."""

import dataclasses
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scnpg._model import Model, spread
from scnpg._notebook import to_html
from scnpg._summary import summarize

_Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Solution:
    """The fit at one lambda, or at one size. A figure that does not apply is None."""

    #: converged, iteration_limit, time_limit, stalled, diverged, unbounded or cancelled.
    termination: str
    #: Unless it converged: the cause and what to do.
    message: str = field(repr=False)
    lambda_: float
    #: With `standardize`, this and `kkt` are those of the standardized problem.
    objective: float
    #: The Euclidean distance from 0 to the objective's subdifferential, the intercept included.
    kkt: float
    #: The number of nonzero coefficients. With several outputs, a feature may have one under each.
    support_size: int
    #: With several outputs it is 0, and `intercepts` has one for each.
    intercept: float
    #: The feature of each nonzero coefficient, from 0 and in ascending order.
    support: NDArray[np.int64] = field(repr=False)
    #: The values of those coefficients, in the data's own units.
    values: _Array = field(repr=False)
    #: The names of their features.
    names: tuple[str, ...] = field(repr=False)
    #: The width of the training data.
    feature_count: int = field(repr=False)
    iterations: int
    #: The time of all work after the dataset was in memory.
    solve_seconds: float
    #: The smallest eigenvalue of the Hessian on the support.
    min_eigenvalue: float | None = field(repr=False)
    #: Whether that is only an estimate, as it is for a large support.
    min_eigenvalue_estimated: bool = field(repr=False)
    #: For a convex problem, the objective is at most this far above the minimum.
    duality_gap: float | None = field(repr=False)
    #: The iteration from which the support did not change.
    support_fixed_from: int = field(repr=False)
    #: For the logistic and the multinomial loss.
    training_accuracy: float | None = field(repr=False)
    #: For a response of numbers. Those of several responses are added up.
    training_mse: float | None = field(repr=False)
    test_accuracy: float | None = field(repr=False)
    test_mse: float | None = field(repr=False)
    #: If the true coefficients are known: the distance to them, over their norm.
    recovery_error: float | None = field(repr=False)
    #: The objective that each start reached, the first included.
    restart_objectives: _Array = field(repr=False)

    # A field that is added here or to Result is keyword-only and has a plain default, so that calls
    # and pickles from before it still work.

    #: The negative binomial loss's theta, if it was estimated or tuned.
    theta: float | None = field(default=None, kw_only=True, repr=False)
    #: Whether the server certifies a strict minimizer on the support.
    strict_minimizer: bool = field(default=False, repr=False, kw_only=True)
    #: The names of the classes or the responses, if the model has an output for each.
    outputs: tuple[str, ...] = field(default=(), repr=False, kw_only=True)
    #: One for each of `outputs`.
    intercepts: _Array | None = field(default=None, repr=False, kw_only=True)
    #: For each entry of `support`, the place of its output in `outputs`.
    support_outputs: NDArray[np.int64] | None = field(default=None, repr=False, kw_only=True)
    #: Harrell's concordance, for the Cox loss. A grid does not score its training rows by it.
    training_c_index: float | None = field(default=None, repr=False, kw_only=True)
    test_c_index: float | None = field(default=None, repr=False, kw_only=True)
    #: How many times the local search added, dropped or swapped a feature or a group to get here.
    search_moves: int = field(default=0, repr=False, kw_only=True)
    #: The limit on the support. On a grid it is set only if the sizes are the grid.
    max_support: int | None = field(default=None, repr=False, kw_only=True)
    #: If the true coefficients are known: how many of the true features it has.
    features_found: int | None = field(default=None, repr=False, kw_only=True)
    #: How many of the true features it lacks.
    features_missed: int | None = field(default=None, repr=False, kw_only=True)
    #: How many other features it has.
    features_extra: int | None = field(default=None, repr=False, kw_only=True)
    #: Each of `values` times its feature's standard deviation, so that units do not matter.
    effects: _Array | None = field(default=None, repr=False, kw_only=True)
    #: Whether `relax` left it as it was, since its support has no unique refit.
    unrelaxed: bool = field(default=False, repr=False, kw_only=True)
    #: The mean deviance of the training rows.
    training_deviance: float | None = field(default=None, repr=False, kw_only=True)
    test_rmse: float | None = field(default=None, repr=False, kw_only=True)
    test_r2: float | None = field(default=None, repr=False, kw_only=True)
    test_auc: float | None = field(default=None, repr=False, kw_only=True)
    #: A row for each true class and a column for each predicted one, in the order of `outputs`, or
    #: negative before positive.
    test_confusion: _Array | None = field(default=None, repr=False, kw_only=True)

    def __repr__(self) -> str:
        names = self._shown()
        if self.max_support is not None and "lambda_" in names:
            place = names.index("lambda_")
            names[place : place + 1] = ["lambda_"] * (self.lambda_ > 0) + ["max_support"]
        if self.outputs:
            names = ["outputs" if name == "intercept" else name for name in names]
        shown = ", ".join(f"{name}={getattr(self, name)!r}" for name in names)
        return f"{type(self).__qualname__}({shown})"

    def _shown(self) -> list[str]:
        return [each.name for each in dataclasses.fields(self) if each.repr]

    @property
    def coefficients(self) -> _Array:
        """One for each feature, in the data's own units. Several outputs have a row each."""
        shape = len(self.outputs), self.feature_count
        return spread(self.values, self.support_outputs, self.support, shape)


@dataclass(frozen=True, eq=False, repr=False)
class Result(Solution):
    """A job's answer: its only solution, the last of a path, or the one that was chosen.

    `termination`, `message`, `warnings` and `solve_seconds` describe the whole job. After a tuning,
    all but `tuning` and `outer` is the winner's. Print a result for a summary, which a notebook
    shows with plots if Matplotlib is installed.

    A stability selection has no model. Its `solutions` are empty, and `coefficients`, `predict`,
    `init` and `model.save` raise InvalidInputError.
    """

    #: The job's id.
    job: str
    loss: str
    #: The scale of `tol`: the largest gradient entry at the model without penalized features.
    lambda_max: float = field(repr=False)
    #: The scale of `lambda_ratio`, and the top of a default grid.
    lambda_ref: float = field(repr=False)
    #: All that a prediction needs.
    model: Model = field(repr=False)
    #: One for each lambda, from the largest down, or for each of `sizes`.
    solutions: tuple[Solution, ...] = field(repr=False)

    #: What a cross-validation scores by. Like the other attributes of one, it is otherwise None.
    measure: str | None = field(default=None, repr=False)
    #: For each solution, the mean score of the folds.
    cv_mean: _Array | None = field(default=None, repr=False)
    #: The standard error of that mean.
    cv_se: _Array | None = field(default=None, repr=False)
    #: For each solution, how many folds have a score.
    cv_scored_folds: NDArray[np.int64] | None = field(default=None, repr=False)
    #: The folds that lack scores. Each has `fold`, and the `lambda_index` and `message` of the
    #: first score that it lacks.
    fold_failures: tuple[dict[str, Any], ...] | None = field(default=None, repr=False)
    folds: int | None = field(default=None, repr=False)
    #: The lambda with the best mean score. It is 0 on a grid of sizes. If nothing could be chosen
    #: it is NaN, and the fit is only the first of `solutions`.
    lambda_min: float | None = field(default=None, repr=False)
    #: The largest lambda within one standard error of the best, under the same rules.
    lambda_1se: float | None = field(default=None, repr=False)

    #: The server's reasons to doubt the answer. Each has `reason` and `text`.
    warnings: tuple[dict[str, str], ...] = field(default=(), repr=False, kw_only=True)
    #: The response's name. A series gives its own, and an array "y". Data that the server had
    #: already keeps the name of its first upload.
    response: str | None = field(default=None, kw_only=True)
    #: Whether the response is a table's last column only because none was named.
    response_is_default: bool = field(default=False, kw_only=True)
    #: The place of the best solution in `solutions`, if a cross-validation chose one.
    index_min: int | None = field(default=None, repr=False, kw_only=True)
    #: The place of the one-standard-error choice.
    index_1se: int | None = field(default=None, repr=False, kw_only=True)
    #: The number of training rows that have weight.
    row_count: int | None = field(default=None, repr=False, kw_only=True)
    #: For the Cox loss, the number of events among them.
    event_count: int | None = field(default=None, repr=False, kw_only=True)
    #: What exp(coefficient) is a ratio of: "odds", "rate", "mean" or "hazard".
    ratio: str | None = field(default=None, repr=False, kw_only=True)

    #: The penalty and the shapes that the job ran with. A shape of another kind is None.
    penalty: str | None = field(default=None, repr=False, kw_only=True)
    l1_ratio: float | None = field(default=None, repr=False, kw_only=True)
    mu: float | None = field(default=None, repr=False, kw_only=True)
    gamma: float | None = field(default=None, repr=False, kw_only=True)
    power: float | None = field(default=None, repr=False, kw_only=True)
    epsilon: float | None = field(default=None, repr=False, kw_only=True)
    delta: float | None = field(default=None, repr=False, kw_only=True)
    variance_power: float | None = field(default=None, repr=False, kw_only=True)
    ridge: float | None = field(default=None, repr=False, kw_only=True)
    relax: float | None = field(default=None, repr=False, kw_only=True)

    repeats: int | None = field(default=None, repr=False, kw_only=True)
    #: With `splits`: a row for each solution, with the score of each split.
    split_scores: _Array | None = field(default=None, repr=False, kw_only=True)
    #: A cross-validation's score at its choice. It has `measure`, `mean` and `se`, the empty
    #: model's `null_mean` and `null_se`, and those of `mse`, `rmse`, `r2`, `accuracy`, `auc`,
    #: `c_index` and `confusion` that suit the loss.
    held_out: dict[str, Any] | None = field(default=None, repr=False, kw_only=True)
    #: With `outer_folds`: the score of the whole choice on those folds, with the same keys.
    outer: dict[str, Any] | None = field(default=None, repr=False, kw_only=True)
    #: For each candidate: its settings, `termination` and `message`, and at its best lambda
    #: `cv_mean`, `cv_se`, `lambda` and `support_size`.
    tuning: tuple[dict[str, Any], ...] | None = field(default=None, repr=False, kw_only=True)
    #: The winner's place in `tuning`.
    winner: int | None = field(default=None, repr=False, kw_only=True)

    #: The criterion that chose from a path.
    criterion: str | None = field(default=None, repr=False, kw_only=True)
    #: Its value at each solution, or NaN at one that is no candidate.
    criterion_values: _Array | None = field(default=None, repr=False, kw_only=True)

    #: For a stability selection: each feature that a half picked, the most frequent first, with
    #: `index`, `name`, `frequency` and `stable`.
    frequencies: tuple[dict[str, Any], ...] | None = field(default=None, repr=False, kw_only=True)
    #: The least frequency of a stable feature.
    threshold: float | None = field(default=None, repr=False, kw_only=True)
    #: How many features or groups each half picks.
    picks: int | None = field(default=None, repr=False, kw_only=True)
    #: How many there are to pick from.
    choices: int | None = field(default=None, repr=False, kw_only=True)
    #: The bound on the expected number of stable features that are false.
    bound: float | None = field(default=None, repr=False, kw_only=True)
    #: In words, when that bound holds.
    assumptions: str | None = field(default=None, repr=False, kw_only=True)
    #: How many halves finished.
    halves: int | None = field(default=None, repr=False, kw_only=True)
    #: How many features they picked on average.
    mean_picks: float | None = field(default=None, repr=False, kw_only=True)

    def __str__(self) -> str:
        return summarize(self)

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        """IPython shows the summary."""
        printer.text(str(self))

    def _repr_html_(self) -> str:
        """A notebook shows it with the plots."""
        return to_html(self)

    def _shown(self) -> list[str]:
        if self.frequencies is not None:
            return ["termination", "stable", "bound", "solve_seconds", "job", "loss", "response"]
        if self.lambda_min is not None and math.isnan(self.lambda_min):
            # The figures of the first solution would look like those of a choice.
            return ["termination", "lambda_min", "solve_seconds", "job", "loss", "response"]
        return super()._shown()

    @property
    def coefficients(self) -> _Array:
        """One for each feature, in the data's own units. Several outputs have a row each."""
        # A stability selection has none, which its model explains.
        return super().coefficients if self.frequencies is None else self.model.coefficients

    @property
    def stable(self) -> tuple[str, ...] | None:
        """The names of a stability selection's stable features, the most frequent first."""
        if self.frequencies is None:
            return None
        return tuple(each["name"] for each in self.frequencies if each["stable"])

    @property
    def lambdas(self) -> _Array:
        """The lambda of each solution. On a grid of sizes all are 0."""
        return np.array([solution.lambda_ for solution in self.solutions])

    @property
    def sizes(self) -> NDArray[np.int64] | None:
        """The `max_support` of each solution, or None on a grid of lambda."""
        if self.max_support is None:
            return None
        return np.array([solution.max_support for solution in self.solutions], np.int64)

    @property
    def coefficient_path(self) -> _Array:
        """The `coefficients` of each solution, along the first axis."""
        return np.array([solution.coefficients for solution in self.solutions])
