"""Lists with a value for each row or feature: labels, folds, weights, bounds and the like."""

import datetime
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scnpg._data import Dataset
from scnpg._errors import DataWarning, InvalidInputError, warn
from scnpg._extras import is_a
from scnpg._frames import Frame, column_names, has_labels, to_frame
from scnpg._parts import is_gap, is_path, numbers


class Matrix(NamedTuple):
    """Numbers with a column for each of a model's outputs."""

    values: NDArray[Any]
    #: Those of a frame's columns. An array has none.
    names: list[str]


def matrix(values: Any, option: str, data: Any = None) -> Matrix | None:
    """Returns None for a flat list, and for a single row unless `data` has only one row."""
    frame = to_frame(values)
    shape = _shape(values if frame is None else frame)
    if len(shape) != 2 or shape[1] < 2 or (shape[0] < 2 and _shape(data)[:1] != (1,)):
        return None
    if frame is None:
        return Matrix(numbers(values, option), [])
    for place in frame.categories:
        name = frame.names[place]
        raise InvalidInputError(
            f'{option} has several columns, so each must hold numbers, but "{name}" does not',
            field=option,
            place={"column": name},
        )
    return Matrix(np.array([numbers(column, option) for column in frame.columns]).T, frame.names)


def axis_labels(values: Any, several: Matrix) -> tuple[list[str], list[str]]:
    """The labels of the rows and of the columns of `values`, from which `several` was made."""
    if not is_a(values, "pandas", "DataFrame"):
        return [], several.names
    return labelled(values)[1], several.names if has_labels(values.columns) else []


def unpacked(values: Any, option: str) -> Any:
    """The values of Arrow or of a Parquet file, and anything else as it is."""
    if is_a(values, "pyarrow", "Table", "RecordBatch") and values.num_columns == 1:
        values = values.column(0)
    if is_a(values, "pyarrow", "Array", "ChunkedArray") and values.null_count > 0:
        # Arrow's own conversion to NumPy fills the gaps of a dictionary with one of its words.
        return values.to_pylist()
    frame = to_frame(values) if is_path(values) else None
    if frame is None:
        return values
    if len(frame.names) != 1:
        raise InvalidInputError(
            f"{frame.label} has {len(frame.names)} columns, but must have one", field=option
        )
    return frame.columns[0]


def flat(array: NDArray[Any], option: str) -> NDArray[Any]:
    if array.ndim > 1 and array.size != max(array.shape):
        raise InvalidInputError(
            f"{option} must be one column, but has the shape {array.shape}", field=option
        )
    return array.reshape(-1)


def coded(values: Any, option: str) -> tuple[NDArray[Any], list[str]]:
    """Returns numbers with NaN for a gap, and any words that they stand for, in their order."""
    if isinstance(values, list | tuple):
        # Among words, NumPy would turn NaN into the word "nan".
        values = [None if is_gap(value) else value for value in values]
    try:
        array = np.asanyarray(values)
    except ValueError:
        raise InvalidInputError(
            f"{option} must be one column, but holds lists of different lengths", field=option
        ) from None
    array = flat(array, option)
    if array.dtype.kind == "M":
        array = np.where(np.isnat(array), np.array(None), array.astype(str))
    if array.dtype.kind not in "USO":
        return numbers(array, option), []
    labels = [None if is_gap(label) else _as_text(label) for label in array.tolist()]
    if not any(isinstance(label, str) for label in labels):
        return numbers(labels, option), []
    for row, label in enumerate(labels, 1):
        if not isinstance(label, str | None):
            raise InvalidInputError(
                f"{option} holds words, but in row {row} it has {label!r}",
                field=option,
                place={"row": row},
            )
    words = sorted({each for each in labels if each is not None}, key=lambda w: (w.lower(), w))
    places = {word: place for place, word in enumerate(words)}
    return np.array([places.get(label, np.nan) for label in labels], float), words


def heading_of(values: Any) -> str:
    """The name of a series or of a frame's only column, or else nothing."""
    if is_a(values, "pandas", "Series") or is_a(values, "polars", "Series"):
        return "" if values.name is None else str(values.name)
    names = column_names(values)
    return names[0] if len(names) == 1 else ""


def labelled(values: Any) -> tuple[Any, list[str]]:
    """The values of a mapping or a series, and their labels. Other values have none."""
    if isinstance(values, Mapping):
        return list(values.values()), [str(label) for label in values]
    if is_a(values, "pandas", "DataFrame") and values.shape[0] == 1 < values.shape[1]:
        values = values.iloc[0]
    if is_a(values, "pandas", "Series", "DataFrame") and has_labels(values.index):
        return values, [str(label) for label in values.index]
    return values, []


def check_index(option: str, values: Any, data: Any, transposed: bool = False) -> None:
    """Warns if pandas would pair `values` with the rows of `data` otherwise than by position."""
    if not is_a(values, "pandas", "Series", "DataFrame"):
        return
    # Only the server knows the row names of these.
    if (is_path(data) or isinstance(data, Dataset)) and values.index.inferred_type == "string":
        warn(
            DataWarning(
                f"{option} has names in its index, but is paired with the rows of a file or a "
                f"dataset by position; to pair them by name, save it with to_csv and give that "
                f"path, and if the positions are right, give {option}.to_numpy()"
            )
        )
    if not is_a(data, "pandas", "DataFrame"):
        return
    rows = data.select_dtypes("number").columns if transposed else data.index
    if len(rows) == len(values) and not rows.equals(values.index):
        axis = "columns" if transposed else "index"
        warn(
            DataWarning(
                f"the index of {option} differs from the frame's {axis}, but rows are paired by "
                f"position; to pair them by label, give {option}.loc[frame.{axis}], and if the "
                f"positions are right, give {option}.to_numpy()"
            )
        )


def _shape(values: Any) -> tuple[int, ...]:
    """The shape, judged by the first of nested lists. A file or a single value has none."""
    if isinstance(values, Frame):
        return (len(values.columns[0]), len(values.names)) if values.names else ()
    if isinstance(values, list | tuple) and values:
        return (len(values), *_shape(values[0]))
    return tuple(getattr(values, "shape", ()))


def _as_text(label: Any) -> Any:
    if isinstance(label, bytes):
        return label.decode()
    return str(label) if isinstance(label, datetime.date) else label
