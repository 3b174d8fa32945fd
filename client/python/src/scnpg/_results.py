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
    objective: float
    kkt: float
    support_size: int
    #: With several outputs it is 0, and `intercepts` has one for each.
    intercept: float
    #: The nonzero coefficients: their places from 0, their values and their names.
    support: NDArray[np.int64] = field(repr=False)
    values: _Array = field(repr=False)
    names: tuple[str, ...] = field(repr=False)
    feature_count: int = field(repr=False)
    iterations: int
    solve_seconds: float
    min_eigenvalue: float | None = field(repr=False)
    min_eigenvalue_estimated: bool = field(repr=False)
    duality_gap: float | None = field(repr=False)
    support_fixed_from: int = field(repr=False)
    training_accuracy: float | None = field(repr=False)
    training_mse: float | None = field(repr=False)
    test_accuracy: float | None = field(repr=False)
    test_mse: float | None = field(repr=False)
    recovery_error: float | None = field(repr=False)
    restart_objectives: _Array = field(repr=False)

    # A field that is added here or to Result is keyword-only and has a plain default, so that calls
    # and pickles from before it still work.

    #: That of the negative binomial loss, if it was estimated, or in a result tuned.
    theta: float | None = field(default=None, kw_only=True, repr=False)
    #: Whether the server certifies a strict minimizer on the support.
    strict_minimizer: bool = field(default=False, repr=False, kw_only=True)
    #: The names of the classes or the responses, if the model has an output for each.
    outputs: tuple[str, ...] = field(default=(), repr=False, kw_only=True)
    intercepts: _Array | None = field(default=None, repr=False, kw_only=True)
    #: For each entry of `support`, the place of its output in `outputs`.
    support_outputs: NDArray[np.int64] | None = field(default=None, repr=False, kw_only=True)
    #: Harrell's concordance, for the Cox loss.
    training_c_index: float | None = field(default=None, repr=False, kw_only=True)
    test_c_index: float | None = field(default=None, repr=False, kw_only=True)
    #: How many times the local search added, dropped or swapped a feature or a group to get here.
    search_moves: int = field(default=0, repr=False, kw_only=True)
    #: The limit under which it was found. On a grid it is set only if the sizes are the grid.
    max_support: int | None = field(default=None, repr=False, kw_only=True)
    #: If the true coefficients are known: the true features that it has, those that it lacks, and
    #: its other features.
    features_found: int | None = field(default=None, repr=False, kw_only=True)
    features_missed: int | None = field(default=None, repr=False, kw_only=True)
    features_extra: int | None = field(default=None, repr=False, kw_only=True)
    #: Each of `values` times its feature's standard deviation, so that units do not matter.
    effects: _Array | None = field(default=None, repr=False, kw_only=True)
    #: Whether `relax` left it as it was, since its support has no unique refit.
    unrelaxed: bool = field(default=False, repr=False, kw_only=True)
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

    `termination`, `message`, `warnings` and `solve_seconds` speak of the whole job. After a tuning,
    all but `tuning` and `outer` is the winner's. A stability selection has no model and no
    solutions. Print a result for a summary.
    """

    job: str
    loss: str
    lambda_max: float = field(repr=False)
    lambda_ref: float = field(repr=False)
    model: Model = field(repr=False)
    #: One for each lambda, from the largest down, or for each of `sizes`.
    solutions: tuple[Solution, ...] = field(repr=False)

    #: These are None unless the job is a cross-validation.
    measure: str | None = field(default=None, repr=False)
    cv_mean: _Array | None = field(default=None, repr=False)
    cv_se: _Array | None = field(default=None, repr=False)
    cv_scored_folds: NDArray[np.int64] | None = field(default=None, repr=False)
    #: Each has `fold`, `lambda_index` and `message`.
    fold_failures: tuple[dict[str, Any], ...] | None = field(default=None, repr=False)
    folds: int | None = field(default=None, repr=False)
    #: Both are NaN if no lambda could be chosen. The fit is then only the first of `solutions`.
    lambda_min: float | None = field(default=None, repr=False)
    lambda_1se: float | None = field(default=None, repr=False)

    #: The server's reasons to doubt the answer. Each has `reason` and `text`.
    warnings: tuple[dict[str, str], ...] = field(default=(), repr=False, kw_only=True)
    #: The response's name, and whether it is a table's last column only because none was named.
    response: str | None = field(default=None, kw_only=True)
    response_is_default: bool = field(default=False, kw_only=True)
    #: The places of a cross-validation's two choices in `solutions`, if it made them.
    index_min: int | None = field(default=None, repr=False, kw_only=True)
    index_1se: int | None = field(default=None, repr=False, kw_only=True)
    #: The training rows that have weight, and for the Cox loss the events among them.
    row_count: int | None = field(default=None, repr=False, kw_only=True)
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
    #: A cross-validation's score at its choice, and that of the whole choice on outer folds. Each
    #: has `measure`, `mean` and `se`, the empty model's `null_mean` and `null_se`, and those of
    #: `mse`, `rmse`, `r2`, `accuracy`, `auc`, `c_index` and `confusion` that suit the loss.
    held_out: dict[str, Any] | None = field(default=None, repr=False, kw_only=True)
    outer: dict[str, Any] | None = field(default=None, repr=False, kw_only=True)
    #: For each candidate: its settings, `termination` and `message`, and at its best lambda
    #: `cv_mean`, `cv_se`, `lambda` and `support_size`.
    tuning: tuple[dict[str, Any], ...] | None = field(default=None, repr=False, kw_only=True)
    #: Its place in `tuning`.
    winner: int | None = field(default=None, repr=False, kw_only=True)

    #: The criterion that chose from a path. Its value is NaN at a solution that is no candidate.
    criterion: str | None = field(default=None, repr=False, kw_only=True)
    criterion_values: _Array | None = field(default=None, repr=False, kw_only=True)

    #: These are None unless the job is a stability selection. Each feature that a half picked has
    #: `index`, `name`, `frequency` and `stable`, and the most frequent comes first.
    frequencies: tuple[dict[str, Any], ...] | None = field(default=None, repr=False, kw_only=True)
    threshold: float | None = field(default=None, repr=False, kw_only=True)
    #: How many features or groups each half picks, and how many there are to pick.
    picks: int | None = field(default=None, repr=False, kw_only=True)
    choices: int | None = field(default=None, repr=False, kw_only=True)
    #: On the expected number of stable features that are false, and when it holds.
    bound: float | None = field(default=None, repr=False, kw_only=True)
    assumptions: str | None = field(default=None, repr=False, kw_only=True)
    #: The halves that finished, and how many they picked on average.
    halves: int | None = field(default=None, repr=False, kw_only=True)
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
        return np.array([solution.lambda_ for solution in self.solutions])

    @property
    def sizes(self) -> NDArray[np.int64] | None:
        """The `max_support` of each solution, if they have one. It then stands for `lambdas`."""
        if self.max_support is None:
            return None
        return np.array([solution.max_support for solution in self.solutions], np.int64)

    @property
    def coefficient_path(self) -> _Array:
        """The `coefficients` of each solution, along the first axis."""
        return np.array([solution.coefficients for solution in self.solutions])
