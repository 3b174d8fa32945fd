"""From keyword arguments to a job's spec. It is the server that checks their ranges."""

from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np

from scnpg._errors import InvalidInputError
from scnpg._job import Job
from scnpg._model import Model, message_of
from scnpg._parts import is_path
from scnpg._results import Result
from scnpg._sources import to_reading
from scnpg._transfer import Transfer, is_id, is_stored
from scnpg._words import assign, choose, kind_word, look_up
from scnpg.v1 import file_pb2, job_pb2, options_pb2

_TASKS = {"solve": "solve", "path": "path", "cv": "cross_validation"}
# The options that go straight into a field.
_FIELDS = {
    "name": "name",
    "priority": "priority",
    "loss_scale": "problem.loss_scale",
    "standardize": "problem.standardize",
    "lambda_": "problem.lambda",
    "lambda_ratio": "problem.lambda_ratio",
    "tol": "options.stop.tolerance",
    "rtol": "options.stop.relative_step",
    "max_iterations": "options.stop.max_iterations",
    "time_limit": "options.stop.time_limit_seconds",
    **{name: f"options.{name}" for name in ("method", "preset", "restarts", "seed", "threads")},
    **{
        f.name: f"options.parameters.{f.name}"
        for f in options_pb2.MethodParameters.DESCRIPTOR.fields
    },
}
_GRID = ("count", "min_ratio", "lambdas")
_VALIDATION = ("folds", "fold_ids", "measure", "select")
_FEATURE_VALUES = {
    "penalty_factors": "penalty_factors",
    "lower": "lower_bounds",
    "upper": "upper_bounds",
}
_RIVALS = (
    ("lambda_", "lambda_ratio"),
    ("folds", "fold_ids"),
    ("nonnegative", "lower"),
    ("target", "no_target"),
)


def make_spec(
    task: str, data: Any, y: Any, options: dict[str, Any], transfer: Transfer
) -> job_pb2.JobSpec:
    """Uploads whatever the spec must name."""
    for one, other in _RIVALS:
        if options.get(one, False) is not False and options.get(other, False) is not False:
            raise InvalidInputError(f"give either {one} or {other}, not both")
    spec = job_pb2.JobSpec()
    _set_task(look_up("task", task, _TASKS), options, spec)
    for name, path in _FIELDS.items():
        if name in options:
            *parents, field = path.split(".")
            assign(reduce(getattr, parents, spec), field, options[name], name)
    _set_model(options, spec.problem)
    model = _set_start(options, transfer, spec.options.start)

    if options.get("nonnegative"):
        options = options | {"lower": 0}
    for name, field in _FEATURE_VALUES.items():
        if name in options:
            getattr(spec.problem, field).CopyFrom(transfer.values(name, options[name]))
    _set_data(data, y, options, transfer, spec)
    if model:
        _start_at(model, transfer, spec)
    return spec


def _set_task(task: str, options: dict[str, Any], spec: Any) -> None:
    foreign = {"solve": _GRID + _VALIDATION, "path": _VALIDATION}.get(task, ())
    for name in options.keys() & set(foreign):
        raise InvalidInputError(f"a {task} takes no {name}")
    settings = getattr(spec, task)
    settings.SetInParent()
    for name in options.keys() & set(_GRID):
        assign(settings.grid, name, options[name])
    if "folds" in options:
        assign(settings, "fold_count", options["folds"], "folds")
    if "measure" in options:
        assign(settings, "measure", options["measure"])
    if "select" in options:
        choices = {"min": job_pb2.SELECTION_MIN, "1se": job_pb2.SELECTION_ONE_STANDARD_ERROR}
        settings.selection = look_up("select", options["select"], choices)


def _set_model(options: dict[str, Any], problem: Any) -> None:
    problem.no_intercept = not options.get("intercept", True)
    if "positive" in options:
        labels = np.atleast_1d(np.asarray(options["positive"], dtype=object))
        texts = (int(label) if isinstance(label, bool | np.bool_) else label for label in labels)
        assign(problem.loss.logistic, "positive_labels", texts, "positive")
    for option in ("loss", "penalty"):
        choice = getattr(problem, option)
        if option in options:
            choose(choice, option, options[option])
        _set_shapes(option, choice, options)
    if "positive" in options and kind_word(problem.loss) != "logistic":
        raise InvalidInputError("positive goes only with loss='logistic'")


def _set_shapes(option: str, choice: Any, options: dict[str, Any]) -> None:
    owners: dict[str, list[str]] = {}
    for kind in choice.DESCRIPTOR.oneofs_by_name["kind"].fields:
        for shape in options.keys() & kind.message_type.fields_by_name.keys():
            owners.setdefault(shape, []).append(kind.name)
    for shape, kinds in owners.items():
        if choice.WhichOneof("kind") not in kinds:
            words = " or ".join(repr(kind.replace("_", "-")) for kind in kinds)
            raise InvalidInputError(f"{shape} goes only with {option}={words}")
        assign(getattr(choice, choice.WhichOneof("kind")), shape, options[shape])


def _set_start(
    options: dict[str, Any], transfer: Transfer, start: options_pb2.Start
) -> Model | None:
    """A model is only returned: its point has to wait for the training data."""
    init: Any = options.get("init", "lasso" if "init_lambda" in options else None)
    named = init if isinstance(init, str) else None
    if "init_lambda" in options:
        if named != "lasso":
            raise InvalidInputError("init_lambda goes only with init='lasso'")
        assign(start.lasso, "lambda", options["init_lambda"], "init_lambda")
    elif named in ("zero", "lasso", "random"):
        choose(start, "init", named)
    elif isinstance(init, Job) or is_id(init, "job-"):
        start.job_id = named or init.id
    elif init is not None:
        if is_path(init) and Path(init).suffix == ".json":
            init = Model.load(init)
        if isinstance(init, Model):
            return init
        if isinstance(init, Result):
            start.point.intercept, init = init.intercept, init.coefficients
        start.point.coefficients.CopyFrom(transfer.values("init", init))
    return None


def _start_at(model: Model, transfer: Transfer, spec: job_pb2.JobSpec) -> None:
    # A file of a few bytes can claim billions of features.
    claimed, training = message_of(model).feature_count, transfer.describe(spec.dataset)
    if training and training.feature_count != claimed:
        raise InvalidInputError(
            f"the model of init has {claimed:,} features, "
            f"but the data has {training.feature_count:,}"
        )
    point = spec.options.start.point
    point.intercept = model.intercept
    point.coefficients.CopyFrom(transfer.values("init", model.coefficients))


def _set_data(
    data: Any, y: Any, options: dict[str, Any], transfer: Transfer, spec: job_pb2.JobSpec
) -> None:
    reading = to_reading(options)
    for name, field in (
        ("weights", spec.problem.weights),
        ("offset", spec.problem.offsets),
        ("fold_ids", spec.cross_validation.fold_ids),
    ):
        if name in options:
            field.CopyFrom(transfer.row_values(name, options[name], data, reading))
    training = transfer.locate(data, y, reading, spec.options.seed)
    spec.dataset.CopyFrom(training)
    if "test" not in options:
        if "test_y" in options:
            raise InvalidInputError("test_y goes only with test")
        return

    # Test data is taken to be written as the training data is.
    reading = file_pb2.DataFile() if is_stored(options["test"]) else to_reading(options)
    described = transfer.describe(training)
    if described and described.column_count > 0 and not is_stored(options["test"]):
        for field_name in ("drop", "categorical", *(() if reading.array else ("response",))):
            reading.ClearField(field_name)
        reading.like_dataset_id = training.id
    test = transfer.locate(options["test"], options.get("test_y"), reading, spec.options.seed)
    spec.test_dataset.CopyFrom(test)
