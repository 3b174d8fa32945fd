"""Gets data to the server, unless it is there already."""

import hashlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from scnpg import _sources as sources
from scnpg._connection import Connection
from scnpg._data import Dataset, Synthetic, to_message
from scnpg._errors import DataWarning, InvalidInputError, NotFoundError, warn
from scnpg._extras import is_frame
from scnpg._parts import is_path, numbers
from scnpg._progress import upload_bar
from scnpg.v1 import dataset_pb2, file_pb2, service_pb2

# Up to this many numbers go into the request itself.
_LONGEST_INLINE_LIST = 10_000
# A server that drops an upload this often has no room for all that the call needs.
_MOST_UPLOADS = 3

Value = TypeVar("Value")


def is_id(value: object, prefix: str) -> bool:
    """A file of that name comes first."""
    return isinstance(value, str) and value.startswith(prefix) and not Path(value).exists()


def is_stored(data: object) -> bool:
    return isinstance(data, Dataset | Synthetic) or is_id(data, "ds-")


class Transfer:
    """The uploads of one call of the client. They all have the same `purpose`."""

    def __init__(
        self,
        connection: Connection,
        progress: bool,
        purpose: dataset_pb2.Purpose = dataset_pb2.PURPOSE_UNSPECIFIED,
    ) -> None:
        self._connection = connection
        self._progress = progress
        self._purpose = purpose
        # By the ids that they got.
        self._uploads: dict[str, sources.Upload] = {}
        #: The texts of the notes that it has raised as warnings.
        self.warned: set[str] = set()

    def store(self, upload: sources.Upload) -> dataset_pb2.Dataset:
        upload.header.purpose = self._purpose
        dataset = self._deliver(upload)
        for note in dataset.notes:
            if note.kind == file_pb2.Note.KIND_WARNING and not upload.header.inspect_only:
                warn(DataWarning(f"{upload.header.name}: {note.text}"))
                self.warned.add(note.text)
        return dataset

    def use(
        self, call: Callable[[], Value], rename: Callable[[str, str], None] | None = None
    ) -> Value:
        """Makes a call that names the uploads. If the server has dropped one, sends them again.

        `rename` learns the old and the new id of each. These differ only for a prediction.
        """
        uploads = 1
        while True:
            try:
                return call()
            except NotFoundError as error:
                if error.reason != "DATASET_NOT_FOUND":
                    raise
                if uploads == _MOST_UPLOADS:
                    raise self._explain(error) from None
            uploads += 1
            for old_id, upload in list(self._uploads.items()):
                if upload.repeatable:
                    del self._uploads[old_id]
                    new_id = self._deliver(upload).id
                    if rename:
                        rename(old_id, new_id)

    def locate(
        self, data: Any, y: Any, reading: file_pb2.DataFile, seed: int = 0
    ) -> dataset_pb2.DatasetRef:
        if not is_stored(data):
            return dataset_pb2.DatasetRef(id=self.store(sources.from_data(data, y, reading)).id)
        if y is not None or reading.ByteSize() > 0:
            raise InvalidInputError(
                "y and the options for reading go only with data that is not stored yet"
            )
        if isinstance(data, Synthetic):
            return dataset_pb2.DatasetRef(synthetic=to_message(data, seed))
        return dataset_pb2.DatasetRef(id=data.id if isinstance(data, Dataset) else data)

    def describe(self, located: dataset_pb2.DatasetRef) -> dataset_pb2.Dataset | None:
        """None for data that the server has yet to make."""
        if not located.id:
            return None
        request = service_pb2.GetDatasetRequest(id=located.id)
        return self.use(
            lambda: self._connection.ask("DatasetService/GetDataset", request, dataset_pb2.Dataset)
        )

    def values(self, option: str, values: Any) -> dataset_pb2.Values:
        if not is_path(values):
            array = np.atleast_1d(numbers(values, option))
            if array.ndim == 1 and 0 < array.size <= _LONGEST_INLINE_LIST:
                return dataset_pb2.Values(list={"values": array.astype(float).tolist()})
        return dataset_pb2.Values(dataset_id=self.store(sources.from_values(values, option)).id)

    def row_values(
        self, option: str, values: Any, data: Any, reading: file_pb2.DataFile
    ) -> dataset_pb2.Values:
        """A text that names no file is a column, which `reading` then sets aside."""
        in_frame = is_frame(data) and isinstance(values, str) and values in data.columns
        if not isinstance(values, str) or (Path(values).is_file() and not in_frame):
            return self.values(option, values)
        if not is_stored(data):
            reading.side_columns.append(values)
        return dataset_pb2.Values(column=values)

    def _deliver(self, upload: sources.Upload) -> dataset_pb2.Dataset:
        passing = upload.header.inspect_only or self._purpose == dataset_pb2.PURPOSE_PREDICTION
        dataset = self._find(upload) if upload.repeatable and not passing else None
        if dataset is None and upload.repeatable:
            dataset = self._connection.retry(lambda: self._send(upload))
        elif dataset is None:
            dataset = self._send(upload)
        self._uploads[dataset.id] = upload
        return dataset

    def _explain(self, error: NotFoundError) -> NotFoundError:
        for id, upload in self._uploads.items():
            if id in str(error):
                advice = (
                    "; it may be short of room"
                    if upload.repeatable
                    else ", and a pipe cannot be read twice"
                )
                text = f"the server dropped {upload.header.name} before it was used{advice}"
                return NotFoundError(text, error.reason)
        return error

    def _find(self, upload: sources.Upload) -> dataset_pb2.Dataset | None:
        request = service_pb2.FindDatasetRequest(source=upload.header.source, purpose=self._purpose)
        for kind, part in upload.parts.items():
            digest, size = hashlib.sha256(), 0
            for chunk in part.chunks():
                digest.update(chunk)
                size += len(chunk)
            if size > 0:
                request.digests.add(part=kind, sha256=digest.digest())
        try:
            return self._connection.ask("DatasetService/FindDataset", request, dataset_pb2.Dataset)
        except NotFoundError:
            return None

    def _send(self, upload: sources.Upload) -> dataset_pb2.Dataset:
        sizes = [part.size or 0 for part in upload.parts.values()]
        with upload_bar(self._progress, sum(sizes) if all(sizes) else None) as advance:

            def requests() -> Iterator[service_pb2.UploadDatasetRequest]:
                yield service_pb2.UploadDatasetRequest(header=upload.header)
                for kind, part in upload.parts.items():
                    for chunk in part.chunks():
                        request = service_pb2.UploadDatasetRequest()
                        request.chunk.part, request.chunk.data = kind, chunk
                        yield request
                        advance(len(chunk))

            return self._connection.send(
                "DatasetService/UploadDataset", requests(), dataset_pb2.Dataset
            )
