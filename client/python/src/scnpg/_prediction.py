"""Applies a model to data, on the server."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from scnpg._connection import Connection, File
from scnpg._errors import InvalidInputError
from scnpg._job import Job
from scnpg._model import Model, message_of
from scnpg._results import Result
from scnpg._transfer import Transfer, is_stored
from scnpg._words import look_up
from scnpg.v1 import dataset_pb2, file_pb2, result_pb2, service_pb2


def predict(
    connection: Connection,
    source: Result | Model | Job | File,
    data: Any,
    reading: file_pb2.DataFile,
    kind: str | None,
    offset: Any,
    progress: bool,
) -> NDArray[Any]:
    model = _find_model(source)
    classifies = model.loss.HasField("logistic")
    fields = {"value": "predictors", "class": "classes", "probability": "means"}
    field = look_up(
        "type",
        kind or ("class" if classifies else "value"),
        fields if classifies else {"value": "means"},
    )
    if reading.missing == file_pb2.MISSING_DROP:
        raise InvalidInputError(
            "with missing='drop', predictions would not line up with the rows; use 'mean'"
        )
    if not is_stored(data):
        reading.no_target = True
        if model.HasField("coding"):
            reading.coding.CopyFrom(model.coding)

    transfer = Transfer(connection, progress, dataset_pb2.PURPOSE_PREDICTION)
    request = service_pb2.PredictRequest(model=model)
    if offset is not None:
        request.offsets.CopyFrom(transfer.row_values("offset", offset, data, reading))
    request.dataset.CopyFrom(transfer.locate(data, None, reading))

    def fetch() -> NDArray[Any]:
        pieces = connection.receive("ModelService/Predict", request, service_pb2.PredictResponse)
        return np.concatenate([np.array(list(getattr(piece, field))) for piece in pieces])

    def rename(old_id: str, new_id: str) -> None:
        if request.dataset.id == old_id:
            request.dataset.id = new_id
        if request.offsets.dataset_id == old_id:
            request.offsets.dataset_id = new_id

    predictions = transfer.use(lambda: connection.retry(fetch), rename)
    return _as_labels(predictions, model.classes) if field == "classes" else predictions


def _find_model(source: Result | Model | Job | File) -> result_pb2.Model:
    if isinstance(source, Job):
        source = source.result()
    if isinstance(source, Result):
        source = source.model
    return message_of(source if isinstance(source, Model) else Model.load(source))


def _as_labels(predictions: NDArray[np.str_], classes: result_pb2.Classes) -> NDArray[Any]:
    try:
        labels = np.array([",".join(classes.positive), ",".join(classes.negative)]).astype(float)
    except ValueError:
        return predictions
    whole = bool(np.all((labels == np.round(labels)) & (np.abs(labels) < 2**53)))
    return predictions.astype(float).astype(int if whole else float)
