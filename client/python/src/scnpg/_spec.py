"""From keyword arguments to a job's spec. It is the server that checks their ranges."""

from collections.abc import Collection, Mapping
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np

from scnpg._errors import DataWarning, InvalidInputError, warn
from scnpg._frames import headings
from scnpg._job import Job
from scnpg._model import Model, file_text
from scnpg._options import FILE_OPTIONS, FormatOptions
from scnpg._parts import from_bytes, is_path
from scnpg._results import Result
from scnpg._sources import Training, to_reading, warn_of_positions
from scnpg._task import add_tuning, set_task
from scnpg._transfer import Transfer, is_id, is_stored
from scnpg._vectors import check_index, heading_of
from scnpg._words import assign, choose, kind_word
from scnpg.v1 import file_pb2, job_pb2, options_pb2, problem_pb2

# The options that go straight into a field.
_FIELDS = {
    "name": "name",
    "priority": "priority",
    "loss_scale": "problem.loss_scale",
    "standardize": "problem.standardize",
    "lambda_": "problem.lambda",
    "lambda_ratio": "problem.lambda_ratio",
    "ridge": "problem.ridge",
    "relax": "problem.relax",
    "max_support": "problem.max_support",
    "unpenalized": "problem.unpenalized",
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
_FEATURE_VALUES = {
    "penalty_factors": "penalty_factors",
    "lower": "lower_bounds",
    "upper": "upper_bounds",
}
_RIVALS = (
    ("lambda_", "lambda_ratio"),
    ("folds", "fold_ids"),
    ("folds", "splits"),
    ("fold_ids", "splits"),
    ("max_false", "picks"),
    ("nonnegative", "lower"),
    ("target", "no_target"),
)
# In the estimators, as in scikit-learn, `positive` is the word for this.
_BOUND_ADVICE = "to keep the coefficients from being negative, use nonnegative=True"


def make_spec(
    task: str, data: Any, y: Any, options: dict[str, Any], transfer: Transfer
) -> job_pb2.JobSpec:
    """Uploads whatever the spec must name."""
    for one, other in _RIVALS:
        if options.get(one, False) is not False and options.get(other, False) is not False:
            raise InvalidInputError(f"give either {one} or {other}, not both", field=other)
    spec = job_pb2.JobSpec()
    set_task(task, options, spec)
    for name, path in _FIELDS.items():
        if name in options:
            *parents, field = path.split(".")
            assign(reduce(getattr, parents, spec), field, options[name], name)
    _set_model(options, spec)
    _set_start(options, transfer, spec.options.start)
    spec.options.no_search = not options.get("search", True)

    if options.get("nonnegative"):
        options = options | {"lower": 0}
    for name, field in _FEATURE_VALUES.items():
        if name in options:
            getattr(spec.problem, field).CopyFrom(transfer.feature_values(name, options[name]))
    if "unpenalized" in options and not options.get("transpose"):
        _name_unpenalized(data, spec.problem)
    if "groups" in options:
        _set_groups(options["groups"], transfer, spec.problem.groups)
    if "truth" in options:
        spec.truth.CopyFrom(transfer.coefficients("truth", options["truth"]))
    _set_data(data, y, options, transfer, spec)
    if isinstance(options.get("positive"), bool | np.bool_) and "loss" not in options:
        _warn_of_positive(bool(options["positive"]), transfer, spec)
    if "test" in options:
        _set_test(data, options, transfer, spec)
    elif "test_y" in options:
        raise InvalidInputError("test_y goes only with test", field="test_y")
    return spec


def _set_model(options: dict[str, Any], spec: job_pb2.JobSpec) -> None:
    problem = spec.problem
    problem.no_intercept = not options.get("intercept", True)
    if "positive" in options:
        labels = np.atleast_1d(np.asarray(options["positive"], dtype=object))
        texts = (int(label) if isinstance(label, bool | np.bool_) else label for label in labels)
        assign(problem.loss.logistic, "positive_labels", texts, "positive")
    for option in ("loss", "penalty"):
        choice = getattr(problem, option)
        if option in options:
            choose(choice, option, options[option])
        _set_shapes(option, choice, options, spec)
    if "positive" in options and kind_word(problem.loss) != "logistic":
        raise InvalidInputError(
            f'positive names labels, and goes only with loss="logistic"; {_BOUND_ADVICE}',
            field="positive",
            remedy=_BOUND_ADVICE,
        )


def _set_shapes(option: str, choice: Any, options: dict[str, Any], spec: job_pb2.JobSpec) -> None:
    owners: dict[str, list[str]] = {}
    for kind in choice.DESCRIPTOR.oneofs_by_name["kind"].fields:
        for shape in options.keys() & kind.message_type.fields_by_name.keys():
            owners.setdefault(shape, []).append(kind.name)
    tuned = {tuning.option.replace("-", "_") for tuning in spec.cross_validation.tune}
    for shape, kinds in sorted(owners.items()):
        if choice.WhichOneof("kind") in kinds:
            assign(getattr(choice, choice.WhichOneof("kind")), shape, options[shape])
        elif option in tuned and shape not in tuned:
            # Sent as a tuning of one value, the shape reaches every tuned penalty that has it.
            add_tuning(shape, options[shape], spec)
        elif shape not in tuned:
            words = " or ".join(f'"{kind}"'.replace("_", "-") for kind in kinds)
            raise InvalidInputError(f"{shape} goes only with {option}={words}", field=shape)


def _name_unpenalized(data: Any, problem: problem_pb2.Problem) -> None:
    if isinstance(data, np.ndarray) and data.ndim == 2:
        warn_of_positions("unpenalized", problem.unpenalized, data.shape[1])
    problem.unpenalized[:] = headings(data, problem.unpenalized)


def _set_groups(given: Any, transfer: Transfer, groups: problem_pb2.Groups) -> None:
    if isinstance(given, str) and given == "columns":
        groups.columns.SetInParent()
    elif isinstance(given, Mapping) and any(
        isinstance(v, list | tuple | set) for v in given.values()
    ):
        remedy = 'give the label of each feature, as in {"height": "size", "width": "size"}'
        cause = "groups maps to lists, but must map the names of features to labels"
        raise InvalidInputError(f"{cause}; {remedy}", field="groups", remedy=remedy)
    else:
        groups.labels.CopyFrom(transfer.feature_values("groups", given))


def _set_start(options: dict[str, Any], transfer: Transfer, start: options_pb2.Start) -> None:
    init: Any = options.get("init", "lasso" if "init_lambda" in options else None)
    named = init if isinstance(init, str) else None
    if "init_lambda" in options:
        if named != "lasso":
            raise InvalidInputError('init_lambda goes only with init="lasso"', field="init_lambda")
        assign(start.lasso, "lambda", options["init_lambda"], "init_lambda")
    elif named in ("zero", "lasso", "random"):
        choose(start, "init", named)
    elif isinstance(init, Job) or is_id(init, "job-"):
        start.job_id = named or init.id
    elif init is not None:
        _set_point(init, transfer, start.point)


def _set_point(init: Any, transfer: Transfer, point: options_pb2.Start.Point) -> None:
    if is_path(init) and Path(init).suffix == ".json":
        init = Model.load(init)
    elif isinstance(init, Result) and init.outputs:
        # Only a model can carry several intercepts.
        init = init.model
    elif isinstance(init, Result):
        point.intercept, init = init.model.intercept, init.coefficients
    if isinstance(init, Model):
        values = transfer.file_values("the model", from_bytes(file_text(init).encode()))
    else:
        values = transfer.coefficients("init", init)
    point.coefficients.CopyFrom(values)


def _set_data(
    data: Any, y: Any, options: dict[str, Any], transfer: Transfer, spec: job_pb2.JobSpec
) -> None:
    reading = _reading_for(data, options.get("test"), options)
    for name, field in (
        ("weights", spec.problem.weights),
        ("offset", spec.problem.offsets),
        ("event", spec.problem.events),
        ("entry", spec.problem.entries),
        ("strata", spec.problem.strata),
        ("fold_ids", spec.cross_validation.fold_ids),
        ("splits", spec.cross_validation.splits),
    ):
        if name in options:
            field.CopyFrom(transfer.row_values(name, options[name], data, reading))
    spec.dataset.CopyFrom(transfer.locate(data, y, reading, seed=spec.options.seed))
    if y is not None and is_stored(data):
        check_index("y", y, data)
        spec.labels.CopyFrom(transfer.values("y", y, heading_of(y)))


def _set_test(
    data: Any, options: dict[str, Any], transfer: Transfer, spec: job_pb2.JobSpec
) -> None:
    """Test data is taken to be written as the training data is, whose columns the server knows."""
    test, y = options["test"], options.get("test_y")
    formats = {name: options[name] for name in options.keys() & FormatOptions.__annotations__}
    reading, training = _reading_for(test, data, formats), Training()
    if spec.dataset.id and not is_stored(test):
        reading.like_dataset_id = spec.dataset.id
        described = transfer.describe(spec.dataset.id)
        columns = described.columns if described.column_count > 0 else None
        training = Training(columns, has_options=described.format != "arrays")
    located = transfer.locate(test, y, reading, training=training, seed=spec.options.seed)
    spec.test_dataset.CopyFrom(located)
    if y is not None and is_stored(test):
        check_index("test_y", y, test)
        spec.test_labels.CopyFrom(transfer.values("test_y", y))


def _reading_for(data: Any, other: Any, options: dict[str, Any]) -> file_pb2.DataFile:
    """Training and test data share the options, so this drops those that suit only the other."""
    spared: Collection[str] = ()
    if is_stored(data) and other is not None and not is_stored(other):
        spared = FormatOptions.__annotations__
    elif not is_path(data) and is_path(other):
        spared = FILE_OPTIONS
    return to_reading({name: value for name, value in options.items() if name not in spared})


def _warn_of_positive(positive: bool, transfer: Transfer, spec: job_pb2.JobSpec) -> None:
    """Warns of `positive=True` without two labels, which was likely meant as a bound."""
    holder = spec.labels.dataset_id or spec.dataset.id
    labels = set(spec.labels.list.values) or (holder and transfer.describe(holder).labels)
    if holder and len(labels) != 2:
        warn(
            DataWarning(
                f"positive={positive} sets the label {positive:d} against all others under the "
                f"logistic loss; if that is meant, write positive={positive:d}, and {_BOUND_ADVICE}"
            )
        )
