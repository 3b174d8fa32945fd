"""From the user's data to an upload: a header that says how to read it, and its parts.

Plain numbers travel raw. Whatever needs a decision, such as a gap, a category or a column with a
purpose, is sent as a file, so that the server's readers decide it.
"""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scnpg import _parts as parts
from scnpg import _vectors as vectors
from scnpg._errors import DataWarning, InvalidInputError, warn
from scnpg._extras import is_sparse, require
from scnpg._frame_table import reading_of, table_of
from scnpg._frames import Frame, to_frame
from scnpg._options import FILE_OPTIONS, File
from scnpg._parts import Part
from scnpg._words import assign
from scnpg.v1 import dataset_pb2, file_pb2, service_pb2

_FEATURES, _RESPONSE = dataset_pb2.PART_FEATURES, dataset_pb2.PART_RESPONSE
_MARKS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "space", ".": "point"}
_LARGEST_INDEX = 2**31 - 1


@dataclass
class Upload:
    header: service_pb2.UploadDatasetRequest.Header
    parts: dict[Any, Part] = field(default_factory=dict)
    #: The options that have no effect on it, and that no advice may therefore name.
    ignored: Sequence[str] = ()

    @property
    def repeatable(self) -> bool:
        return all(part.size is not None for part in self.parts.values())


@dataclass(frozen=True)
class Training:
    """How the training data was read, as far as that decides how other rows must travel."""

    #: None unless it was read as a table.
    columns: Sequence[file_pb2.Column] | None = None
    #: Whether the server may have options to apply to other rows.
    has_options: bool = False
    transposed: bool = False


@dataclass(frozen=True)
class _Response:
    name: str
    #: None for a file.
    values: NDArray[Any] | None
    words: Sequence[str] = ()
    file: Part | None = None
    #: With several responses, the name of each column of `values`.
    columns: Sequence[str] = ()

    @property
    def needs_reader(self) -> bool:
        return self.values is None or parts.has_gaps(self.values)


def to_reading(options: Mapping[str, Any]) -> file_pb2.DataFile:
    """Takes the options that say how to read data, and ignores the others."""
    file = file_pb2.DataFile()
    for name, value in options.items():
        if name in file.dialect.DESCRIPTOR.fields_by_name:
            marked = name in ("delimiter", "decimal")
            assign(file.dialect, name, _MARKS.get(value, value) if marked else value)
        elif name in file.DESCRIPTOR.fields_by_name and not (name == "no_target" and not value):
            assign(file, name, value)
    return file


def from_data(
    data: Any, y: Any, reading: file_pb2.DataFile, training: Training | None = None
) -> Upload:
    """`training` is set for test data and for rows to predict."""
    option = "test_y" if training else "y"
    vectors.check_index(option, y, data, reading.transpose)
    response = None if y is None else _to_response(y, option, None if reading.transpose else data)
    trained = (training and training.columns) or ()
    frame = to_frame(data, {*reading.categorical, *(c.name for c in trained if c.level_count)})
    if frame is None and parts.is_path(data):
        return _as_file(parts.label_of(data), parts.from_file(data), response, reading)

    for name, value in (("sheet", reading.sheet), ("skip_footer", reading.dialect.skip_footer)):
        if value:
            raise InvalidInputError(f"{name} is not for arrays, frames or Parquet", field=name)
    transposed = reading.transpose or (training is not None and training.transposed)
    needs_reader = (
        transposed
        or _picks_columns(reading)
        or bool(reading.dialect.missing_words)
        or reading.missing > file_pb2.MISSING_REFUSE
        or (response is not None and response.needs_reader)
        or (training is not None and (training.columns is not None or training.has_options))
    )
    if frame is not None:
        upload = _from_frame(frame, response, reading, training, transposed, needs_reader)
    elif is_sparse(data):
        upload = _from_sparse(data, response, reading, transposed)
    else:
        upload = _from_array(parts.numbers(data, "the data"), response, reading, needs_reader)
    upload.ignored = FILE_OPTIONS
    return upload


def from_values(
    name: str, content: Part, words: Sequence[str] = (), columns: Sequence[str] = ()
) -> Upload:
    upload = _begin(name)
    upload.header.source.values.SetInParent()
    upload.header.source.label_names.extend(words)
    upload.header.source.response_names.extend(columns)
    upload.parts[_RESPONSE] = content
    return upload


def from_model_file(file: File, at: str) -> Upload:
    upload = _begin(parts.label_of(file))
    upload.header.source.model.at = at
    upload.parts[_FEATURES] = parts.from_file(file)
    return upload


def _begin(name: str, response: _Response | None = None) -> Upload:
    upload = Upload(service_pb2.UploadDatasetRequest.Header(name=name))
    if response:
        upload.header.response_name = response.name
        upload.header.source.label_names.extend(response.words)
        upload.header.source.response_names.extend(response.columns)
    return upload


def _to_response(y: Any, option: str, data: Any) -> _Response:
    if several := vectors.matrix(y, option, data):
        names = several.names or [f"y{k}" for k in range(several.values.shape[1])]
        name = parts.label_of(y) if parts.is_path(y) else option
        return _Response(name, several.values, columns=names)
    values = vectors.unpacked(y, option)
    if parts.is_path(values):
        return _Response(parts.label_of(y), None, file=parts.from_file(y))
    name = parts.label_of(y) if parts.is_path(y) else vectors.heading_of(y) or option
    return _Response(name, *vectors.coded(values, option))


def _picks_columns(reading: file_pb2.DataFile) -> bool:
    return any(
        (reading.target, reading.targets, reading.drop, reading.categorical, reading.side_columns)
    )


def _as_file(
    name: str, content: Part, response: _Response | None, reading: file_pb2.DataFile
) -> Upload:
    upload = _begin(name, response)
    upload.header.source.file.CopyFrom(reading)
    upload.header.source.file.SetInParent()
    upload.parts[_FEATURES] = content
    if response:
        upload.parts[_RESPONSE] = response.file or parts.as_npy(np.asarray(response.values))
    return upload


def _as_raw(
    kind: str,
    shape: tuple[int, ...],
    values: NDArray[Any],
    by_columns: bool,
    response: _Response | None,
) -> Upload:
    upload = _begin("the array", response)
    layout = getattr(upload.header.source, kind)
    layout.row_count, layout.feature_count = shape
    layout.order = dataset_pb2.ORDER_BY_COLUMNS if by_columns else dataset_pb2.ORDER_BY_ROWS
    dtype = parts.narrowest(values.dtype)
    layout.value_type = getattr(dataset_pb2, f"VALUE_TYPE_{np.dtype(dtype).name.upper()}")
    upload.parts[_FEATURES] = parts.from_array(values, dtype, by_columns)
    if response:
        responses = np.asarray(response.values)
        upload.parts[_RESPONSE] = parts.from_array(responses, "<f8", by_columns=True)
    return upload


def _from_array(
    array: NDArray[Any], response: _Response | None, reading: file_pb2.DataFile, needs_reader: bool
) -> Upload:
    if array.ndim != 2:
        raise InvalidInputError(
            f"the data must have rows and columns, but has the shape {array.shape}"
        )
    if not (needs_reader or parts.has_gaps(array)):
        return _as_raw("dense", array.shape, array, parts.is_by_columns(array), response)
    for option, columns in (
        ("target", [reading.target]),
        ("targets", reading.targets),
        ("drop", reading.drop),
        ("categorical", reading.categorical),
    ):
        warn_of_positions(option, columns, array.shape[0 if reading.transpose else 1])
    return _as_file("the array", parts.as_npy(array), response, reading)


def warn_of_positions(option: str, columns: Sequence[str], width: int) -> None:
    """NumPy and pandas count columns from 0. Only the last position cannot be meant that way."""
    positions = [int(column) for column in columns if column.isdecimal()]
    if positions and 0 < min(positions) <= max(positions) < width:
        index = positions[0] - 1
        warn(
            DataWarning(
                f"{option} counts an array's columns from 1, so {index + 1} is the one that "
                f'NumPy calls {index}; to leave no doubt, name it "x{index}"'
            )
        )


def _from_sparse(
    matrix: Any, response: _Response | None, reading: file_pb2.DataFile, transposed: bool
) -> Upload:
    if _picks_columns(reading):
        raise InvalidInputError(
            "a sparse matrix has no columns to name; give y and weights as arrays"
        )
    if matrix.ndim != 2 or max(matrix.shape) > _LARGEST_INDEX:
        raise InvalidInputError(f"a sparse matrix cannot have the shape {matrix.shape}")
    if matrix.format not in ("csr", "csc"):
        matrix = matrix.tocsr()
    if not matrix.has_canonical_format:
        matrix = matrix.copy()
        matrix.sum_duplicates()
    values = parts.numbers(matrix.data[: matrix.nnz], "the data")
    if transposed or (response and response.needs_reader):
        archive = io.BytesIO()
        require("scipy.sparse", "scipy").save_npz(archive, matrix, compressed=False)
        return _as_file("the array", parts.from_bytes(archive.getvalue()), response, reading)
    upload = _as_raw("sparse", matrix.shape, values, matrix.format == "csc", response)
    upload.parts[dataset_pb2.PART_INDICES] = parts.from_array(matrix.indices[: matrix.nnz], "<i4")
    upload.parts[dataset_pb2.PART_STARTS] = parts.from_array(matrix.indptr, "<i8")
    return upload


def _from_frame(
    frame: Frame,
    response: _Response | None,
    reading: file_pb2.DataFile,
    training: Training | None,
    transposed: bool,
    needs_reader: bool,
) -> Upload:
    if not frame.names:
        raise InvalidInputError(f"{frame.label} has no columns")
    for name in () if training else frame.durations:
        if name not in reading.drop:
            advice = "for another unit, make it a column of numbers"
            warn(DataWarning(f'the durations of the column "{name}" count in seconds; {advice}'))
    # Like any other file of a table, Parquet may hold the response and the rows' names.
    needs_reader |= frame.is_file and (response is None or frame.index is not None)
    matrix = None if needs_reader else frame.matrix()
    # Only a reader passes over an infinity in a column that the model does not use.
    if matrix is not None and (
        np.isfinite(matrix).all() if training else not parts.has_gaps(matrix)
    ):
        upload = _as_raw("dense", matrix.shape, matrix, parts.is_by_columns(matrix), response)
        upload.header.name = frame.label
        upload.header.source.dense.feature_names.extend(frame.names)
        return upload

    reading = reading_of(frame, reading, training is not None and training.columns is not None)
    return _as_file(frame.label, table_of(frame, transposed), response, reading)
