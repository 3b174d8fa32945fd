"""Applies a model to data, on the server."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scnpg._connection import Connection
from scnpg._errors import to_warning, warn
from scnpg._job import Job
from scnpg._model import Model, message_of
from scnpg._options import File
from scnpg._results import Result
from scnpg._sources import Training
from scnpg._transfer import Transfer
from scnpg._wording import text_of
from scnpg._words import word
from scnpg.v1 import dataset_pb2, file_pb2, result_pb2, service_pb2


def predict(
    connection: Connection,
    source: Result | Model | Job | File,
    data: Any,
    reading: file_pb2.DataFile,
    request: service_pb2.PredictRequest,
    lists: Mapping[str, Any],
    progress: bool,
) -> NDArray[Any]:
    """Completes `request` with the model, the data, and the `lists` "offset" and "strata"."""
    model = request.model
    model.CopyFrom(_find_model(source))
    transfer = Transfer(connection, progress, dataset_pb2.PURPOSE_PREDICTION)
    fields = {"offset": request.offsets, "strata": request.strata}
    for name, values in lists.items():
        if values is not None:
            fields[name].CopyFrom(transfer.row_values(name, values, data, reading))
    rows = transfer.locate(data, None, reading, training=_training_of(model), prediction=request)
    request.dataset.CopyFrom(rows)

    def fetch() -> tuple[service_pb2.PredictResponse, NDArray[Any]]:
        pieces = connection.receive("ModelService/Predict", request, service_pb2.PredictResponse)
        first = next(pieces)
        field = word(service_pb2.PredictResponse.Answer, first.answer)
        answers = (np.array(list(getattr(piece, field))) for piece in chain([first], pieces))
        return first, np.concatenate(list(answers))

    def rename(old_id: str, new_id: str) -> None:
        if request.dataset.id == old_id:
            request.dataset.id = new_id
        for values in fields.values():
            if values.dataset_id == old_id:
                values.dataset_id = new_id

    first, predictions = transfer.use(lambda: connection.retry(fetch), rename)
    for warning in first.warnings:
        if warning.text not in transfer.warned:
            warn(to_warning(warning.reason, text_of(warning)))
    if first.answer == service_pb2.PredictResponse.ANSWER_CLASSES:
        return _as_labels(predictions, model)
    return predictions.reshape(-1, len(first.columns)) if first.columns else predictions


def _training_of(model: result_pb2.Model) -> Training:
    reading = model.origin.reading
    return Training(
        columns=model.coding.columns if model.HasField("coding") else None,
        has_options=bool(reading.dialect.missing_words),
        transposed=reading.transpose,
    )


def _find_model(source: Result | Model | Job | File) -> result_pb2.Model:
    if isinstance(source, Job):
        source = source.result()
    if isinstance(source, Result):
        source = source.model
    return message_of(source if isinstance(source, Model) else Model.load(source))


def _as_labels(predictions: NDArray[np.str_], model: result_pb2.Model) -> NDArray[Any]:
    sides = [",".join(model.classes.positive), ",".join(model.classes.negative)]
    try:
        labels = np.array(model.outputs[:] or sides).astype(float)
    except ValueError:
        return predictions
    whole = bool(np.all((labels == np.round(labels)) & (np.abs(labels) < 2**53)))
    return predictions.astype(float).astype(int if whole else float)
