"""Gets data to the server, unless it is there already."""

import hashlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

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


def is_id(value: object, prefix: str) -> bool:
    """A file of that name comes first."""
    return isinstance(value, str) and value.startswith(prefix) and not Path(value).exists()


def is_stored(data: object) -> bool:
    return isinstance(data, Dataset | Synthetic) or is_id(data, "ds-")


class Transfer:
    def __init__(self, connection: Connection, progress: bool) -> None:
        self._connection = connection
        self._progress = progress
        #: The texts of the notes that it has raised as warnings.
        self.warned: set[str] = set()

    def store(self, upload: sources.Upload) -> dataset_pb2.Dataset:
        repeatable = all(part.size is not None for part in upload.parts.values())
        dataset = self._find(upload) if repeatable and not upload.header.inspect_only else None
        if dataset is None and repeatable:
            dataset = self._connection.retry(lambda: self._send(upload))
        elif dataset is None:
            dataset = self._send(upload)
        for note in dataset.notes:
            if note.kind == file_pb2.Note.KIND_WARNING and not upload.header.inspect_only:
                warn(DataWarning(f"{upload.header.name}: {note.text}"))
                self.warned.add(note.text)
        return dataset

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

    def is_table(self, located: dataset_pb2.DatasetRef) -> bool:
        """Whether the data was read as a table, and so has a coding."""
        if not located.id:
            return False
        request = service_pb2.GetDatasetRequest(id=located.id)
        dataset = self._connection.ask("DatasetService/GetDataset", request, dataset_pb2.Dataset)
        return bool(dataset.column_count > 0)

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

    def _find(self, upload: sources.Upload) -> dataset_pb2.Dataset | None:
        request = service_pb2.FindDatasetRequest(source=upload.header.source)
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
