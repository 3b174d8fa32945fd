"""Gets data to the server, unless it is there already."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from numpy.typing import NDArray

from scnpg import _parts as parts
from scnpg import _sources as sources
from scnpg import _vectors as vectors
from scnpg._connection import Connection
from scnpg._data import Dataset, Synthetic, to_message
from scnpg._errors import DataWarning, InvalidInputError, NotFoundError, warn
from scnpg._frames import column_names, heading
from scnpg._progress import upload_bar
from scnpg._wording import terms, text_of
from scnpg.v1 import dataset_pb2, file_pb2, service_pb2

# Up to this many numbers go into the request itself.
_LONGEST_INLINE_LIST = 10_000
# A server that drops an upload this often has no room for all that the call needs.
_MOST_UPLOADS = 3
_MAY_BE_WORDS = ("y", "test_y", "fold_ids", "event", "strata", "groups")
_MAY_BE_MATRICES = ("y", "test_y", "offset", "splits")

Value = TypeVar("Value")


def is_id(value: object, prefix: str) -> bool:
    """Whether the text is an id. If a file has that name, it is taken for the file."""
    return isinstance(value, str) and value.startswith(prefix) and not Path(value).exists()


def is_stored(data: object) -> bool:
    return isinstance(data, Dataset | Synthetic) or is_id(data, "ds-")


def _coded(values: Any, option: str) -> tuple[NDArray[Any], list[str]]:
    return vectors.coded(
        values if option in _MAY_BE_WORDS else parts.numbers(values, option), option
    )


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
        # The uploads so far, by the ids that they got.
        self._uploads: dict[str, sources.Upload] = {}
        #: The notes that it has raised as warnings, as they were worded, by the server's text.
        self.warned: dict[str, str] = {}

    def store(self, upload: sources.Upload) -> dataset_pb2.Dataset:
        """Stores an upload, and returns the dataset with notes in this call's terms."""
        upload.header.purpose = self._purpose
        with terms(absent=upload.ignored):
            dataset = self._deliver(upload)
            for note in dataset.notes:
                text = text_of(note)
                if note.kind == file_pb2.Note.KIND_WARNING and not upload.header.inspect_only:
                    warn(DataWarning(f"{upload.header.name}: {text}"))
                    self.warned[note.text] = text
                note.CopyFrom(file_pb2.Note(kind=note.kind, text=text))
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
                    for waiting in self._uploads.values():
                        if waiting.header.prediction.model_id == old_id:
                            waiting.header.prediction.model_id = new_id
                    if rename:
                        rename(old_id, new_id)

    def locate(
        self,
        data: Any,
        y: Any,
        reading: file_pb2.DataFile,
        *,
        training: sources.Training | None = None,
        prediction: service_pb2.PredictRequest | None = None,
        seed: int = 0,
    ) -> dataset_pb2.DatasetRef:
        """`y` is sent only with data that is not stored yet."""
        if not is_stored(data):
            upload = sources.from_data(data, y, reading, training)
            if prediction and upload.header.source.HasField("file"):
                upload.header.prediction.CopyFrom(prediction)
            return dataset_pb2.DatasetRef(id=self.store(upload).id)
        if reading.ByteSize() > 0:
            remedy = "" if isinstance(data, Synthetic) else "give them to `upload`"
            cause = "the options for reading go only with data that is not stored yet"
            raise InvalidInputError(f"{cause}; {remedy}" if remedy else cause, remedy=remedy)
        if isinstance(data, Synthetic):
            return dataset_pb2.DatasetRef(synthetic=to_message(data, seed))
        return dataset_pb2.DatasetRef(id=data.id if isinstance(data, Dataset) else data)

    def describe(self, id: str) -> dataset_pb2.Dataset:
        request = service_pb2.GetDatasetRequest(id=id)
        return self.use(
            lambda: self._connection.ask("DatasetService/GetDataset", request, dataset_pb2.Dataset)
        )

    def values(
        self, option: str, values: Any, name: str = "", data: Any = None
    ) -> dataset_pb2.Values:
        """Numbers, words or a file, perhaps for the rows of `data`. A `name` is kept with them."""
        if option in _MAY_BE_MATRICES and (several := vectors.matrix(values, option, data)):
            return self.file_values(option, parts.as_npy(several.values), columns=several.names)
        values = vectors.unpacked(values, option)
        if parts.is_path(values):
            return self.file_values(parts.label_of(values), parts.from_file(values))
        array, words = _coded(values, option)
        if not (words or name) and 0 < array.size <= _LONGEST_INLINE_LIST:
            return dataset_pb2.Values(list={"values": array.astype(float).tolist()})
        return self.file_values(name or option, parts.as_npy(array), words)

    def file_values(
        self, name: str, content: parts.Part, words: Sequence[str] = (), columns: Sequence[str] = ()
    ) -> dataset_pb2.Values:
        upload = sources.from_values(name, content, words, columns)
        return dataset_pb2.Values(dataset_id=self.store(upload).id)

    def feature_values(self, option: str, given: Any) -> dataset_pb2.Values:
        """The server matches values that have labels to the features of those names."""
        values, names = vectors.labelled(given)
        if not (names or isinstance(given, Mapping)):
            return self.values(option, values)
        array, words = _coded(values, option)
        return dataset_pb2.Values(
            list={"values": array.astype(float).tolist(), "names": names, "words": words}
        )

    def coefficients(self, option: str, given: Any) -> dataset_pb2.Values:
        """Values for features. Except in a file, several outputs have a row each."""
        several = None if parts.is_path(given) else vectors.matrix(given, option)
        if several is None:
            return self.feature_values(option, given)
        outputs, features = vectors.axis_labels(given, several)
        if not features:
            return self.file_values(option, parts.as_npy(several.values.T), columns=outputs)
        values = several.values.astype(float).ravel().tolist()
        columns = outputs or [f"y{k}" for k in range(len(several.values))]
        return dataset_pb2.Values(list={"values": values, "names": features, "columns": columns})

    def row_values(
        self, option: str, values: Any, data: Any, reading: file_pb2.DataFile
    ) -> dataset_pb2.Values:
        """Values for rows. A string that names no file is a column, which `reading` sets aside."""
        names = column_names(data) if isinstance(values, str) else []
        if not isinstance(values, str) or (Path(values).is_file() and values not in names):
            vectors.check_index(option, values, data, reading.transpose)
            return self.values(option, values, data=None if reading.transpose else data)
        column = values if reading.transpose else heading(names, values)
        if not is_stored(data):
            reading.side_columns.append(column)
        return dataset_pb2.Values(column=column)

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
