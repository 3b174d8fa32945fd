"""Applies a model to data, on the server."""

from collections.abc import Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scnpg._connection import Connection
from scnpg._errors import InvalidInputError, NotFoundError, suggestion, to_warning, warn
from scnpg._extras import is_a
from scnpg._frames import column_names, headings
from scnpg._job import Job
from scnpg._model import Model, message_of
from scnpg._options import File
from scnpg._results import Result
from scnpg._sources import Training, from_model_file
from scnpg._transfer import Transfer
from scnpg._wording import text_of
from scnpg._words import word
from scnpg.v1 import dataset_pb2, file_pb2, job_pb2, result_pb2, service_pb2

_Request = service_pb2.PredictRequest
_Response = service_pb2.PredictResponse


def predict(
    connection: Connection,
    source: Result | Model | Job | File,
    data: Any,
    reading: file_pb2.DataFile,
    request: _Request,
    lists: Mapping[str, Any],
    progress: bool,
) -> NDArray[Any]:
    """Completes `request` with the model, the data, and the `lists` "offset" and "strata"."""
    if isinstance(source, Job):
        source = source.result()
    model = _find_model(source)
    transfer = Transfer(connection, progress, dataset_pb2.PURPOSE_PREDICTION)
    if request.at or request.held_out:
        _name_source(source, request, connection, transfer)
    else:
        request.model.CopyFrom(model)
    fields = {"offset": request.offsets, "strata": request.strata}
    for name, values in lists.items():
        if values is not None:
            fields[name].CopyFrom(transfer.row_values(name, values, data, reading))
    if request.id_columns and not (reading.transpose or model.origin.reading.transpose):
        request.id_columns[:] = headings(data, request.id_columns)
        data = _with_id_columns(data, request.id_columns)
    if data is not None:
        training = _training_of(model, has_ids=bool(request.id_columns))
        rows = transfer.locate(data, None, reading, training=training, prediction=request)
        request.dataset.CopyFrom(rows)

    def rename(old_id: str, new_id: str) -> None:
        if request.dataset.id == old_id:
            request.dataset.id = new_id
        if request.model_id == old_id:
            request.model_id = new_id
        for values in fields.values():
            if values.dataset_id == old_id:
                values.dataset_id = new_id

    first, predictions, ids = transfer.use(
        lambda: connection.retry(lambda: _fetch(connection, request)), rename
    )
    for warning in first.warnings:
        if warning.text not in transfer.warned:
            warn(to_warning(warning.reason, text_of(warning)))
    if first.answer == _Response.ANSWER_CLASSES:
        predictions = _as_labels(predictions, model)
    elif first.columns:
        predictions = predictions.reshape(-1, len(first.columns))
    return _with_ids(predictions, ids, first) if request.id_columns else predictions


def _find_model(source: Result | Model | File) -> result_pb2.Model:
    if isinstance(source, Result):
        source = source.model
    return message_of(source if isinstance(source, Model) else Model.load(source))


def _name_source(
    source: Result | Model | File, request: _Request, connection: Connection, transfer: Transfer
) -> None:
    """Points the server at the job or the file, which hold more than the chosen model."""
    option = "held_out" if request.held_out else "at"
    if isinstance(source, Result):
        request.job_id = source.job
        _check_job(source.job, option, connection)
    elif request.held_out:
        raise InvalidInputError("held_out=True needs a job or its result", field=option)
    elif isinstance(source, Model):
        remedy = "give the job, its result, or a file that the server wrote"
        cause = "a Model holds one solution, so `at` has no others to choose from"
        raise InvalidInputError(f"{cause}; {remedy}", field=option, remedy=remedy)
    elif not Path(source).is_file():
        text = "`at` reads the model file twice, so it cannot be a pipe"
        raise InvalidInputError(text, field=option)
    else:
        request.model_id = transfer.store(from_model_file(source, request.at)).id


def _check_job(id: str, option: str, connection: Connection) -> None:
    """If the job is gone, names the option that needs it. Most predictions work without it."""
    try:
        connection.ask("JobService/GetJob", service_pb2.GetJobRequest(id=id), job_pb2.Job)
    except NotFoundError as error:
        text = f"`{option}` needs the result's job, but this server does not have {id}"
        raise NotFoundError(text, error.reason, field=option) from None


def _with_id_columns(data: Any, columns: Sequence[str]) -> Any:
    """Makes a column of each level of a pandas index that is asked for, as no index is sent."""
    names = column_names(data)
    if not names:
        return data
    levels = data.index.names if is_a(data, "pandas", "DataFrame") else ()
    for column in columns:
        if column in names:
            continue
        if column not in levels:
            text = f'the frame has no column "{column}" for `id_columns`'
            raise InvalidInputError(text + suggestion(column, names), field="id_columns")
        data = data.assign(**{column: data.index.get_level_values(column)})
    return data


def _training_of(model: result_pb2.Model, has_ids: bool) -> Training:
    reading = model.origin.reading
    return Training(
        columns=model.coding.columns if model.HasField("coding") else None,
        has_options=has_ids or bool(reading.dialect.missing_words),
        transposed=reading.transpose,
    )


def _fetch(connection: Connection, request: _Request) -> tuple[_Response, NDArray[Any], list[str]]:
    """The first message, all answers and all ids."""
    pieces = connection.receive("ModelService/Predict", request, _Response)
    first = next(pieces)
    field = word(_Response.Answer, first.answer)
    answers: list[NDArray[Any]] = []
    ids: list[str] = []
    for piece in chain([first], pieces):
        answers.append(np.array(list(getattr(piece, field))))
        ids += piece.ids
    return first, np.concatenate(answers), ids


def _as_labels(predictions: NDArray[np.str_], model: result_pb2.Model) -> NDArray[Any]:
    sides = [",".join(model.classes.positive), ",".join(model.classes.negative)]
    try:
        labels = np.array(model.outputs[:] or sides).astype(float)
    except ValueError:
        return predictions
    # A row whose fold failed has no held-out class.
    if (unknown := predictions == "").any():
        return np.where(unknown, "nan", predictions).astype(float)
    whole = bool(np.all((labels == np.round(labels)) & (np.abs(labels) < 2**53)))
    return predictions.astype(float).astype(int if whole else float)


def _with_ids(predictions: NDArray[Any], ids: Sequence[str], first: _Response) -> NDArray[Any]:
    names = [*first.id_columns, *(first.columns if predictions.ndim == 2 else ["prediction"])]
    for name in first.id_columns:
        if names.count(name) > 1:
            text = f'id_columns would give the answer two columns called "{name}"'
            raise InvalidInputError(text, field="id_columns")
    cells = np.array(ids, object).reshape(len(predictions), -1)
    columns = [*cells.T, *predictions.reshape(len(predictions), -1).T]
    table = np.empty(len(predictions), [(n, c.dtype) for n, c in zip(names, columns, strict=True)])
    for name, column in zip(table.dtype.names or (), columns, strict=True):
        table[name] = column
    return table
