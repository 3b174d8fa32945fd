"""The bytes of an upload, from files and arrays, a megabyte at a time."""

import io
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scnpg._connection import File
from scnpg._errors import InvalidInputError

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
    header = io.BytesIO()
    fields = {"descr": "<f8", "fortran_order": False, "shape": array.shape}
    np.lib.format.write_array_header_1_0(header, fields)
    return from_array(array, "<f8", prefix=header.getvalue())


def as_csv(frame: Any) -> Part:
    # Single precision would be written with too few digits to come back the same as a double.
    wider = {name: float for name, kind in frame.dtypes.items() if kind in (np.float32, np.float16)}
    step = max(_CELLS_IN_A_CHUNK // max(frame.shape[1], 1), 1)

    def chunks() -> Iterator[bytes]:
        for first in range(0, max(len(frame), 1), step):
            rows = frame.iloc[first : first + step].astype(wider)
            # With row numbers, a row whose values are all missing does not pass for a blank line.
            text = rows.set_axis(range(first, first + len(rows))).to_csv(header=first == 0).encode()
            yield from (text[k : k + CHUNK_BYTES] for k in range(0, len(text), CHUNK_BYTES))

    return Part(chunks, 0)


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
