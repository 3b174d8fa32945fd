"""From the server's messages to a Result."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scnpg._download import Download, Nonzeros
from scnpg._model import Model, NoModel
from scnpg._options import SHAPES
from scnpg._results import Result, Solution
from scnpg._wording import text_of
from scnpg._words import kind_word, optional, word
from scnpg.v1 import problem_pb2, result_pb2

_SCORES = ("mse", "rmse", "r2", "accuracy", "auc", "c_index")


def to_result(job: str, download: Download, worded: Mapping[str, str]) -> Result:
    """`worded` has the warnings that have been worded already, by the server's text."""
    message = download.result
    outputs = tuple(message.outputs)
    solutions = tuple(
        _to_solution(solution, nonzeros, message.feature_count, outputs)
        for solution, nonzeros in zip(download.solutions, download.nonzeros(), strict=True)
    )
    chosen = solutions[message.selected]
    fields: dict[str, Any] = vars(chosen) | _problem_fields(message.origin.problem)
    fields |= {
        "job": job,
        "termination": word(result_pb2.Termination, message.termination),
        "message": message.message,
        "solve_seconds": message.solve_seconds,
        "loss": kind_word(message.loss),
        "lambda_max": message.lambda_max,
        "lambda_ref": message.lambda_ref,
        "warnings": tuple(
            {"reason": each.reason, "text": worded.get(each.text) or text_of(each)}
            for each in message.warnings
        ),
        "response": message.origin.response or None,
        "response_is_default": message.origin.response_is_default,
        "ratio": message.ratio or None,
        "row_count": message.row_count or None,
        "event_count": message.event_count or None,
    }
    if message.HasField("stability"):
        fields |= _stability_fields(message.stability)
        return Result(**fields, model=NoModel(), solutions=())
    if message.HasField("cross_validation"):
        fields |= _validation_fields(message.cross_validation)
        fields |= _tuning_fields(message.cross_validation)
    if message.criterion:
        fields["criterion"] = word(result_pb2.Criterion, message.criterion)
        fields["criterion_values"] = np.array(message.criterion_values[:])
    return Result(**fields, model=_to_model(download, chosen), solutions=solutions)


def to_held_out(holder: Any, field: str) -> dict[str, Any] | None:
    """The HeldOutScore in that field under the keys of the JSON, or None if it is not set."""
    if (held := optional(holder, field)) is None:
        return None
    scores = {name: optional(held.score, name) for name in _SCORES}
    scores["confusion"] = _to_table(held.score.confusion)
    return {
        "measure": _measure_word(held.measure),
        "mean": held.mean,
        "se": held.standard_error,
        "null_mean": held.null_mean,
        "null_se": held.null_standard_error,
        **{name: score for name, score in scores.items() if score is not None},
    }


def _measure_word(measure: int) -> str:
    return word(result_pb2.Measure, measure).replace("_", "-")


def _to_table(cells: Sequence[float]) -> NDArray[np.float64] | None:
    return np.array(cells[:]).reshape(math.isqrt(len(cells)), -1) if cells else None


def _to_model(download: Download, chosen: Solution) -> Model:
    message, support = download.result, chosen.support.tolist()
    model = result_pb2.Model(
        loss=message.loss,
        classes=message.classes,
        feature_count=message.feature_count,
        intercept=chosen.intercept,
        outputs=message.outputs,
        intercepts=download.solutions[message.selected].intercepts,
        baselines=message.baselines,
        coefficients=result_pb2.Coefficients(
            indices=support,
            values=chosen.values.tolist(),
            names=chosen.names,
            outputs=() if chosen.support_outputs is None else chosen.support_outputs.tolist(),
            means=[download.means[index] for index in support] if download.means else (),
            effects=() if chosen.effects is None else chosen.effects.tolist(),
        ),
        coding=optional(message, "coding"),
        origin=optional(message, "origin"),
    )
    return Model(model)


def _problem_fields(problem: problem_pb2.Problem) -> dict[str, Any]:
    fields: dict[str, Any] = {"ridge": problem.ridge, "relax": problem.relax}
    if problem.HasField("penalty"):
        fields["penalty"] = kind_word(problem.penalty)
    for choice in (problem.loss, problem.penalty):
        for _, kind in choice.ListFields():
            fields |= {each.name: value for each, value in kind.ListFields() if each.name in SHAPES}
    return fields


def _validation_fields(curve: result_pb2.CrossValidation) -> dict[str, Any]:
    scores = curve.split_scores[:]
    return {
        "measure": _measure_word(curve.measure),
        "cv_mean": np.array(curve.mean),
        "cv_se": np.array(curve.standard_error),
        "cv_scored_folds": np.array(curve.scored_folds, np.int64),
        "split_scores": np.reshape(scores, (-1, curve.fold_count)) if scores else None,
        "fold_failures": tuple(
            {"fold": each.fold, "lambda_index": each.lambda_index, "message": each.message}
            for each in curve.failures
        ),
        "folds": curve.fold_count,
        "repeats": max(curve.repeats, 1),
        "lambda_min": curve.lambda_min,
        "lambda_1se": curve.lambda_1se,
        "index_min": optional(curve, "index_min"),
        "index_1se": optional(curve, "index_1se"),
        "held_out": to_held_out(curve, "held_out"),
        "outer": to_held_out(curve, "outer"),
    }


def _tuning_fields(curve: result_pb2.CrossValidation) -> dict[str, Any]:
    if not curve.candidates:
        return {}
    tuning = tuple(map(_to_candidate, curve.candidates))
    fields = {"tuning": tuning, "winner": curve.winner if curve.HasField("index_min") else None}
    # A theta that was simply given is not reported, but one that was chosen is.
    if "theta" in tuning[curve.winner]:
        fields["theta"] = tuning[curve.winner]["theta"]
    return fields


def _to_candidate(candidate: result_pb2.CrossValidation.Candidate) -> dict[str, Any]:
    settings = {each.option.replace("-", "_"): each.value for each in candidate.settings}
    return {
        **{name: text if name == "penalty" else float(text) for name, text in settings.items()},
        "termination": word(result_pb2.Termination, candidate.termination),
        "message": candidate.message,
        "cv_mean": candidate.mean,
        "cv_se": candidate.standard_error,
        "lambda": getattr(candidate, "lambda"),
        "support_size": candidate.support_size,
    }


def _stability_fields(stability: result_pb2.Stability) -> dict[str, Any]:
    names = ("threshold", "picks", "choices", "bound", "assumptions", "halves", "mean_picks")
    frequencies = tuple(
        {key: getattr(each, key) for key in ("index", "name", "frequency", "stable")}
        for each in stability.frequencies
    )
    return {"frequencies": frequencies, **{name: getattr(stability, name) for name in names}}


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
        effects=nonzeros.effects,
        unrelaxed=message.unrelaxed,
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
        training_deviance=optional(training, "deviance"),
        test_rmse=optional(test, "rmse"),
        test_r2=optional(test, "r2"),
        test_auc=optional(test, "auc"),
        test_confusion=_to_table(test.confusion),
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
