"""The bytes of an upload, from files and arrays, a megabyte at a time."""

import csv
import io
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scnpg._errors import InvalidInputError
from scnpg._options import File

CHUNK_BYTES = 1 << 20
_CELLS_IN_A_CHUNK = 100_000


@dataclass(frozen=True)
class Part:
    #: Starts from the beginning each time, unless `size` is None.
    chunks: Callable[[], Iterator[bytes]]
    #: None for a pipe, which can be read only once; 0 if it is not known.
    size: int | None


def from_file(file: File) -> Part:
    path = Path(file)
    if path.is_dir():
        raise IsADirectoryError(f"{path} is a folder, not a data file")

    def chunks() -> Iterator[bytes]:
        with path.open("rb") as stream:
            yield from iter(lambda: stream.read(CHUNK_BYTES), b"")

    size = path.stat().st_size
    return Part(chunks, size if path.is_file() else None)


def from_bytes(content: bytes) -> Part:
    return Part(lambda: _cut(content), len(content))


def from_array(
    array: NDArray[Any], dtype: str, by_columns: bool = False, prefix: bytes = b""
) -> Part:
    """Converts as it goes, so no array is copied whole."""
    item_bytes = np.dtype(dtype).itemsize

    def chunks() -> Iterator[bytes]:
        if prefix:
            yield prefix
        for block in np.nditer(
            array,
            flags=["external_loop", "buffered", "zerosize_ok"],
            op_dtypes=[dtype],
            order="F" if by_columns else "C",
            casting="unsafe",
            buffersize=CHUNK_BYTES // item_bytes,
        ):
            yield np.asarray(block).tobytes()

    return Part(chunks, len(prefix) + array.size * item_bytes)


def as_npy(array: NDArray[Any]) -> Part:
    header, dtype, by_columns = io.BytesIO(), narrowest(array.dtype), is_by_columns(array)
    fields = {"descr": dtype, "fortran_order": by_columns, "shape": array.shape}
    np.lib.format.write_array_header_1_0(header, fields)
    return from_array(array, dtype, by_columns, prefix=header.getvalue())


def as_csv(names: Sequence[str], columns: Sequence[NDArray[Any]]) -> Part:
    """NaN and None give an empty cell."""
    step = max(_CELLS_IN_A_CHUNK // len(columns), 1)

    def written(rows: Any) -> Iterator[bytes]:
        text = io.StringIO()
        csv.writer(text).writerows(rows)
        return _cut(text.getvalue().encode())

    def chunks() -> Iterator[bytes]:
        yield from written([names])
        for first in range(0, len(columns[0]), step):
            yield from written(
                zip(*(_cells(c[first : first + step]) for c in columns), strict=True)
            )

    return Part(chunks, 0)


def _cells(values: NDArray[Any]) -> list[Any]:
    if values.dtype.kind == "f":
        # Single precision would be written with too few digits to come back the same as a double.
        return [x if x == x else None for x in values.astype(float).tolist()]
    return list((values.astype(int) if values.dtype.kind == "b" else values).tolist())


def _cut(content: bytes) -> Iterator[bytes]:
    return (content[k : k + CHUNK_BYTES] for k in range(0, len(content), CHUNK_BYTES))


def narrowest(dtype: np.dtype[Any]) -> str:
    """The smallest of the server's types that holds every value of `dtype`."""
    return next((each for each in ("|u1", "<f4") if np.can_cast(dtype, each)), "<f8")


def is_by_columns(array: NDArray[Any]) -> bool:
    return array.ndim == 2 and abs(array.strides[0]) < abs(array.strides[1])


def has_gaps(array: NDArray[Any]) -> bool:
    # The minimum is NaN if any value is, and finding it takes no memory.
    return array.dtype.kind == "f" and bool(np.isnan(array.min(initial=0)))


def is_gap(value: Any) -> bool:
    """Whether it is None, or a NaN, NaT or NA of any type. None of these equals itself."""
    if value is None or isinstance(value, str | np.ndarray):
        return value is None
    same = value == value
    return not (isinstance(same, bool | np.bool_) and same)


def numbers(value: Any, name: str) -> NDArray[Any]:
    """An array of real numbers, without a copy if `value` is one already."""
    if isinstance(value, np.ma.MaskedArray):
        value = np.ma.filled(value.astype(float), np.nan)
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O":
            array = array.astype(float)
    except (TypeError, ValueError) as error:
        raise InvalidInputError(f"{name} must be an array of numbers: {error}") from None
    if array.dtype.kind not in "biuf":
        raise InvalidInputError(f"{name} must hold real numbers, not {array.dtype}")
    return array


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def label_of(file: File) -> str:
    """A name that the API can carry, whatever bytes the file's has."""
    return os.fsencode(Path(file).name).decode(errors="replace")
