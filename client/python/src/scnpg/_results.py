"""What a job found. The names are those of the command line's JSON."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scnpg._download import Download, Nonzeros
from scnpg._model import Model, spread
from scnpg._wording import text_of
from scnpg._words import kind_word, optional, word
from scnpg.v1 import result_pb2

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

    #: That of the negative binomial loss, if it was estimated.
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
    """A job's answer: its only solution, the last of a path, or cross-validation's choice.

    `termination`, `message`, `warnings` and `solve_seconds` speak of the whole job.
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

    def _shown(self) -> list[str]:
        if self.lambda_min is not None and math.isnan(self.lambda_min):
            # The figures of the first solution would look like those of a choice.
            return ["termination", "lambda_min", "solve_seconds", "job", "loss", "response"]
        return super()._shown()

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


def to_result(job: str, download: Download, worded: Mapping[str, str]) -> Result:
    """`worded` has the warnings that have been worded already, by the server's text."""
    message = download.result
    outputs = tuple(message.outputs)
    solutions = tuple(
        _to_solution(solution, nonzeros, message.feature_count, outputs)
        for solution, nonzeros in zip(download.solutions, download.nonzeros(), strict=True)
    )
    chosen = solutions[message.selected]
    support = chosen.support.tolist()
    model = result_pb2.Model(
        loss=message.loss,
        classes=message.classes,
        feature_count=message.feature_count,
        intercept=chosen.intercept,
        outputs=outputs,
        intercepts=download.solutions[message.selected].intercepts,
        baselines=message.baselines,
        coefficients=result_pb2.Coefficients(
            indices=support,
            values=chosen.values.tolist(),
            names=chosen.names,
            outputs=() if chosen.support_outputs is None else chosen.support_outputs.tolist(),
            means=[download.means[index] for index in support] if download.means else (),
        ),
        coding=message.coding if message.HasField("coding") else None,
        origin=message.origin if message.HasField("origin") else None,
    )
    fields: dict[str, Any] = dict(vars(chosen))
    fields |= {
        "termination": word(result_pb2.Termination, message.termination),
        "message": message.message,
        "solve_seconds": message.solve_seconds,
        "warnings": tuple(
            {"reason": each.reason, "text": worded.get(each.text) or text_of(each)}
            for each in message.warnings
        ),
        "response": message.origin.response or None,
        "response_is_default": message.origin.response_is_default,
    }
    if message.HasField("cross_validation"):
        curve = message.cross_validation
        fields |= {
            "measure": word(result_pb2.Measure, curve.measure).replace("_", "-"),
            "cv_mean": np.array(curve.mean),
            "cv_se": np.array(curve.standard_error),
            "cv_scored_folds": np.array(curve.scored_folds, np.int64),
            "fold_failures": tuple(
                {"fold": each.fold, "lambda_index": each.lambda_index, "message": each.message}
                for each in curve.failures
            ),
            "folds": curve.fold_count,
            "lambda_min": curve.lambda_min,
            "lambda_1se": curve.lambda_1se,
            "index_min": optional(curve, "index_min"),
            "index_1se": optional(curve, "index_1se"),
        }
    return Result(
        **fields,
        job=job,
        loss=kind_word(message.loss),
        lambda_max=message.lambda_max,
        lambda_ref=message.lambda_ref,
        model=Model(model),
        solutions=solutions,
    )


def _to_solution(
    message: result_pb2.Solution, nonzeros: Nonzeros, feature_count: int, outputs: tuple[str, ...]
) -> Solution:
    certificate, training, test = message.certificate, message.training, message.test
    recovery = optional(message, "recovery")
    # A frozen class sets its fields slowly, and a path has thousands of them.
    solution = object.__new__(Solution)
    vars(solution).update(
        termination=word(result_pb2.Termination, message.termination),
        message=message.message,
        lambda_=getattr(message, "lambda"),
        objective=message.objective,
        kkt=message.kkt,
        support_size=message.support_size,
        intercept=message.intercept,
        outputs=outputs,
        intercepts=np.array(message.intercepts[:]) if outputs else None,
        support=nonzeros.support,
        support_outputs=nonzeros.outputs,
        values=nonzeros.values,
        names=nonzeros.names,
        feature_count=feature_count,
        iterations=message.iterations,
        solve_seconds=message.solve_seconds,
        min_eigenvalue=optional(certificate, "min_eigenvalue"),
        min_eigenvalue_estimated=certificate.min_eigenvalue_estimated,
        strict_minimizer=certificate.strict_minimizer,
        duality_gap=optional(certificate, "duality_gap"),
        support_fixed_from=certificate.support_fixed_from,
        training_accuracy=optional(training, "accuracy"),
        training_mse=optional(training, "mse"),
        test_accuracy=optional(test, "accuracy"),
        test_mse=optional(test, "mse"),
        training_c_index=optional(training, "c_index"),
        test_c_index=optional(test, "c_index"),
        theta=optional(message, "theta"),
        recovery_error=optional(message, "recovery_error"),
        features_found=recovery and recovery.found,
        features_missed=recovery and recovery.missed,
        features_extra=recovery and recovery.extra,
        search_moves=message.search_moves,
        max_support=optional(message, "max_support"),
        restart_objectives=np.array(message.restart_objectives[:]),
    )
    return solution
