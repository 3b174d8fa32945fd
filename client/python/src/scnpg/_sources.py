"""From the user's data to an upload: a header that says how to read it, and its parts."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scnpg import _parts as parts
from scnpg._errors import InvalidInputError
from scnpg._extras import is_frame, is_sparse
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

    @property
    def repeatable(self) -> bool:
        return all(part.size is not None for part in self.parts.values())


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


def from_data(data: Any, y: Any, reading: file_pb2.DataFile) -> Upload:
    if parts.is_path(data):
        return _as_file(parts.label_of(data), parts.from_file(data), y, reading)
    if is_frame(data):
        return _from_frame(data, y, reading)
    if is_sparse(data):
        _refuse_columns(reading)
        return _from_sparse(data, y)
    array = parts.numbers(data, "the data")
    if array.ndim != 2:
        raise InvalidInputError(
            f"the data must have rows and columns, but has the shape {array.shape}"
        )
    if _picks_columns(reading) or parts.is_path(y):
        return _as_file("the array", parts.as_npy(array), y, reading)
    return _from_dense(array, y, [])


def from_values(values: Any, option: str) -> Upload:
    if parts.is_path(values):
        name, part = parts.label_of(values), parts.from_file(values)
    else:
        name, part = option, parts.as_npy(_vector(parts.numbers(values, option), option))
    upload = _begin(name)
    upload.header.source.values.SetInParent()
    upload.parts[_RESPONSE] = part
    return upload


def _begin(name: str) -> Upload:
    return Upload(service_pb2.UploadDatasetRequest.Header(name=name))


def _picks_columns(reading: file_pb2.DataFile) -> bool:
    named = reading.target, reading.drop, reading.categorical, reading.side_columns
    return (
        any(named) or bool(reading.WhichOneof("like")) or reading.missing > file_pb2.MISSING_REFUSE
    )


def _refuse_columns(reading: file_pb2.DataFile) -> None:
    if reading.target or reading.drop or reading.categorical or reading.side_columns:
        raise InvalidInputError(
            "a sparse matrix has no columns to name; give y and weights as arrays"
        )


def _vector(array: NDArray[Any], name: str) -> NDArray[Any]:
    if array.ndim > 1 and array.size != max(array.shape):
        raise InvalidInputError(f"{name} must be one column, but has the shape {array.shape}")
    return array.reshape(-1)


def _response(y: Any) -> tuple[NDArray[Any], list[str]]:
    """Numbers, and if they only stand for words, those in the server's order."""
    array = _vector(np.asanyarray(y), "y")
    if array.dtype.kind not in "USO":
        return parts.numbers(array, "y"), []
    labels = [label.decode() if isinstance(label, bytes) else label for label in array.tolist()]
    if not any(isinstance(label, str) for label in labels):
        return parts.numbers(array, "y"), []
    for row, label in enumerate(labels):
        if not isinstance(label, str):
            raise InvalidInputError(f"y holds words, but in row {row + 1} it has {label!r}")
    words = sorted(set(labels), key=lambda word: (word.lower(), word))
    places = {word: place for place, word in enumerate(words)}
    return np.array([places[label] for label in labels]), words


def _as_file(name: str, content: Part, y: Any, reading: file_pb2.DataFile) -> Upload:
    upload = _begin(name)
    upload.header.source.file.CopyFrom(reading)
    upload.header.source.file.SetInParent()
    upload.parts[_FEATURES] = content
    if parts.is_path(y):
        upload.header.response_name = parts.label_of(y)
        upload.parts[_RESPONSE] = parts.from_file(y)
    elif y is not None:
        values, words = _response(y)
        upload.header.response_name = "y"
        upload.header.source.label_names.extend(words)
        upload.parts[_RESPONSE] = parts.as_npy(values)
    return upload


def _value_type(dtype: np.dtype[Any]) -> tuple[Any, str]:
    """The narrowest that holds every value of `dtype`."""
    if np.can_cast(dtype, np.uint8):
        return dataset_pb2.VALUE_TYPE_UINT8, "u1"
    if np.can_cast(dtype, np.float32):
        return dataset_pb2.VALUE_TYPE_FLOAT32, "<f4"
    return dataset_pb2.VALUE_TYPE_FLOAT64, "<f8"


def _as_arrays(
    kind: str, shape: tuple[int, ...], values: NDArray[Any], by_columns: bool, y: Any
) -> Upload:
    upload = _begin("the array")
    layout = getattr(upload.header.source, kind)
    layout.row_count, layout.feature_count = shape
    layout.order = dataset_pb2.ORDER_BY_COLUMNS if by_columns else dataset_pb2.ORDER_BY_ROWS
    layout.value_type, dtype = _value_type(values.dtype)
    upload.parts[_FEATURES] = parts.from_array(values, dtype, by_columns)
    if y is not None:
        response, words = _response(y)
        upload.header.source.label_names.extend(words)
        upload.parts[_RESPONSE] = parts.from_array(response, "<f8")
    return upload


def _from_dense(array: NDArray[Any], y: Any, names: list[str]) -> Upload:
    by_columns = abs(array.strides[0]) < abs(array.strides[1])
    upload = _as_arrays("dense", array.shape, array, by_columns, y)
    upload.header.source.dense.feature_names.extend(names)
    return upload


def _from_sparse(matrix: Any, y: Any) -> Upload:
    if matrix.ndim != 2 or max(matrix.shape) > _LARGEST_INDEX:
        raise InvalidInputError(f"a sparse matrix cannot have the shape {matrix.shape}")
    if matrix.format not in ("csr", "csc"):
        matrix = matrix.tocsr()
    if not matrix.has_canonical_format:
        matrix = matrix.copy()
        matrix.sum_duplicates()
    values = parts.numbers(matrix.data[: matrix.nnz], "the data")
    upload = _as_arrays("sparse", matrix.shape, values, matrix.format == "csc", y)
    upload.parts[dataset_pb2.PART_INDICES] = parts.from_array(matrix.indices[: matrix.nnz], "<i4")
    upload.parts[dataset_pb2.PART_STARTS] = parts.from_array(matrix.indptr, "<i8")
    return upload


def _from_frame(frame: Any, y: Any, reading: file_pb2.DataFile) -> Upload:
    """Plain numbers travel raw. For anything else the server reads a table, as it would a file."""
    names = [str(name) for name in frame.columns]
    kinds = [kind.kind for kind in frame.dtypes]
    plain = all(isinstance(kind, np.dtype) and kind.kind in "biuf" for kind in frame.dtypes)
    if plain and not (_picks_columns(reading) or parts.is_path(y) or frame.isna().any(axis=None)):
        return _from_dense(frame.to_numpy(np.result_type(*frame.dtypes, np.uint8)), y, names)

    table = frame.set_axis(names, axis="columns")
    table = table.astype(
        {name: "Int8" for name, kind in zip(names, kinds, strict=True) if kind == "b"}
    )
    own = file_pb2.DataFile(format=file_pb2.FORMAT_TABLE)
    own.MergeFrom(reading)
    own.dialect.CopyFrom(
        file_pb2.Dialect(
            delimiter=file_pb2.DELIMITER_COMMA,
            decimal=file_pb2.DECIMAL_POINT,
            encoding="utf-8",
            skip_lines=0,
            header=True,
            row_names=True,
            # A frame says itself what is missing, so "NA" may be Namibia.
            missing_words=list(reading.dialect.missing_words) or [""],
        )
    )
    if not own.WhichOneof("like"):
        own.categorical.extend(
            name for name, kind in zip(names, kinds, strict=True) if kind not in "biuf"
        )
        if y is None and not own.target:
            own.no_target = True
    return _as_file("the frame", parts.as_csv(table), y, own)
