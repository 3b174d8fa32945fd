"""From keyword arguments to the task of a job's spec."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from scnpg._errors import InvalidInputError
from scnpg._words import assign, look_up
from scnpg.v1 import job_pb2


class _Task(NamedTuple):
    field: str
    noun: str
    options: tuple[str, ...]


_GRID = ("count", "min_ratio", "lambdas")
# The options that go straight into a field of their task.
_VALIDATION = ("measure", "repeats", "outer_folds", "keep_predictions")
_STABILITY = ("pairs", "threshold", "max_false", "picks")
_TASKS = {
    "solve": _Task("solve", "a solve", ()),
    "path": _Task("path", "a path", (*_GRID, "select")),
    "cv": _Task(
        "cross_validation",
        "a cross-validation",
        (*_GRID, *_VALIDATION, "select", "folds", "fold_ids", "splits", "tune"),
    ),
    "stability": _Task("stability", "a stability selection", (*_GRID, *_STABILITY)),
}
_SELECTIONS = {"min": job_pb2.SELECTION_MIN, "1se": job_pb2.SELECTION_ONE_STANDARD_ERROR}


def set_task(name: str, options: Mapping[str, Any], spec: job_pb2.JobSpec) -> None:
    """It leaves `fold_ids` and `splits` to the caller, since they may need an upload."""
    task = look_up("task", name, _TASKS)
    for option in options:
        if option not in task.options and any(option in each.options for each in _TASKS.values()):
            raise InvalidInputError(f"{task.noun} takes no {option}", field=option)
    settings = getattr(spec, task.field)
    settings.SetInParent()
    for option in options.keys() & set(_GRID):
        assign(settings.grid, option, options[option])
    for option in options.keys() & {*_VALIDATION, *_STABILITY}:
        assign(settings, option, options[option])
    if "folds" in options:
        assign(settings, "fold_count", options["folds"], "folds")
    if "select" in options and name == "path":
        assign(settings, "criterion", options["select"], "select")
    elif "select" in options:
        settings.selection = look_up("select", options["select"], _SELECTIONS)
    if "tune" in options:
        _set_tuning(options["tune"], spec)


def add_tuning(option: str, values: Any, spec: job_pb2.JobSpec) -> None:
    """`values` may be a single one. The server knows which options and values can be tuned."""
    if isinstance(values, np.ndarray):
        values = np.atleast_1d(values)
    tuning = spec.cross_validation.tune.add(option=option)
    assign(tuning, "values", values, "tune")
    if option == "penalty":
        tuning.values[:] = [word.replace("_", "-") for word in tuning.values]


def _set_tuning(tune: object, spec: job_pb2.JobSpec) -> None:
    if not isinstance(tune, Mapping):
        remedy = 'give the values of each option, as in {"penalty": ["l1", "mcp"]}'
        cause = f"tune is {tune!r}, but must be a dict"
        raise InvalidInputError(f"{cause}; {remedy}", field="tune", remedy=remedy)
    for option, values in tune.items():
        add_tuning(str(option), values, spec)
