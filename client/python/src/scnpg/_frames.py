"""Frames of pandas, Arrow and Polars, and Parquet files, as named columns in NumPy."""

import datetime
import numbers
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scnpg._errors import InvalidInputError
from scnpg._extras import is_a, require
from scnpg._parts import is_gap, is_path, label_of

_PARQUET_MARK = b"PAR1"
_Duration = datetime.timedelta | np.timedelta64
_Number = numbers.Real | Decimal | np.bool_


@dataclass
class Frame:
    #: What messages call it.
    label: str = "the frame"
    names: list[str] = field(default_factory=list)
    #: Each holds NumPy's numbers with NaN for a gap, or objects with None for one.
    columns: Sequence[NDArray[Any]] | NDArray[Any] = ()
    #: The places of the columns that hold categories.
    categories: list[int] = field(default_factory=list)
    #: The names of the columns that held durations.
    durations: list[str] = field(default_factory=list)
    #: The rows' names as an array or a pandas index, or None.
    index: Any = None
    is_file: bool = False

    def matrix(self) -> NDArray[Any] | None:
        """None unless all columns hold NumPy's numbers."""
        if isinstance(self.columns, np.ndarray):
            return self.columns.T
        dtype = np.result_type(*{column.dtype for column in self.columns})
        return None if dtype.kind == "O" else np.array(self.columns, dtype).T


def to_frame(data: Any, categories: Collection[str] = ()) -> Frame | None:
    """Returns None unless it is a frame. Durations become seconds, except in `categories`."""
    if isinstance(data, Frame):
        return data
    if is_a(data, "pandas", "DataFrame"):
        return _from_pandas(data, categories)
    if is_a(data, "pyarrow", "Table", "RecordBatch"):
        return _from_arrow(data, categories)
    if is_a(data, "polars", "DataFrame"):
        return _assemble(data.columns, map(_polars_column, data.get_columns()), categories)
    if not _is_parquet(data):
        return None
    frame = _from_arrow(_read_parquet(Path(data)), categories)
    frame.label, frame.is_file = label_of(data), True
    return frame


def column_names(data: Any) -> list[str]:
    """Returns a frame's column names without reading its values. Other data has none."""
    if is_a(data, "pyarrow", "Table", "RecordBatch"):
        return [*data.schema.names]
    is_frame = is_a(data, "pandas", "DataFrame") or is_a(data, "polars", "DataFrame")
    return [str(name) for name in data.columns] if is_frame else []


def heading(names: list[str], column: str) -> str:
    """The name of a column that may be given by its position from 1."""
    if column.isdecimal() and column not in names and 0 < int(column) <= len(names):
        return names[int(column) - 1]
    return column


def headings(data: Any, columns: Sequence[str]) -> list[str]:
    """Turns positions into names, since a frame may be sent with an extra first column."""
    names = column_names(data)
    if any(map(str.isdecimal, columns)) and _is_parquet(data):
        names = _from_arrow(_read_parquet(Path(data)), ()).names
    return [heading(names, column) for column in columns]


def has_labels(index: Any) -> bool:
    """Whether a pandas index is more than the count from 0 that every frame begins with."""
    return not (is_a(index, "pandas", "RangeIndex") and (index.start, index.step) == (0, 1))


def _is_parquet(data: Any) -> bool:
    if not is_path(data) or not Path(data).is_file():
        return False
    with Path(data).open("rb") as stream:
        head = stream.read(len(_PARQUET_MARK) + 1)
    # A table's first heading may begin with the same letters, but goes on as text.
    return head[:-1] == _PARQUET_MARK and head[-1] < ord(" ") and head[-1:] not in b"\t\r\n"


def _read_parquet(path: Path) -> Any:
    parquet = require("pyarrow.parquet", "pyarrow", f"the Parquet file {path.name}")
    try:
        with path.open("rb") as stream:
            return parquet.ParquetFile(stream).read()
    except (ValueError, OSError, NotImplementedError) as error:
        raise InvalidInputError(
            f"{path.name} cannot be read as Parquet: {error}", place={"file": path.name}
        ) from None


# Each library gives a column as its values, and whether its type declares them to be categories.
_Column = tuple[NDArray[Any], bool]


def _from_pandas(data: Any, categories: Collection[str]) -> Frame:
    names = column_names(data)
    types = set(data.dtypes)
    if len(types) == 1 and _is_plain(*types):
        frame = Frame(names=names, columns=data.to_numpy().T)
    else:
        columns = (_pandas_column(each, str(name) in categories) for name, each in data.items())
        frame = _assemble(names, columns, categories)
    frame.index = data.index if has_labels(data.index) else None
    return frame


def _is_plain(dtype: Any) -> bool:
    return isinstance(dtype, np.dtype) and dtype.kind in "biuf"


def _pandas_column(series: Any, is_category: bool) -> _Column:
    if _is_plain(series.dtype):
        return series.to_numpy(), False
    gaps, kind = series.isna().to_numpy(), series.dtype.kind
    if kind in "biuf" and not gaps.any() and hasattr(series.dtype, "numpy_dtype"):
        return series.to_numpy(series.dtype.numpy_dtype), False
    # Times are spelt as in the files that pandas writes.
    if kind == "M" or (kind == "m" and is_category):
        series = series.astype(str)
    values = np.where(gaps, np.array(None), series.astype(object).to_numpy())
    is_dictionary = is_a(getattr(series.dtype, "pyarrow_dtype", None), "pyarrow", "DictionaryType")
    return values, is_dictionary or is_a(series.dtype, "pandas", "CategoricalDtype")


def _from_arrow(table: Any, categories: Collection[str]) -> Frame:
    # pandas stores an index as columns, which are no features.
    described = table.schema.pandas_metadata or {}
    index = [name for name in described.get("index_columns", ()) if name in table.schema.names]
    places = [k for k, name in enumerate(table.schema.names) if name not in index]
    names = np.array(table.schema.names, object)[places].tolist()
    frame = _assemble(names, (_arrow_column(table.column(k)) for k in places), categories)
    if len(index) == 1:
        labels, _ = _arrow_column(table.column(index[0]))
        # An unnamed index of numbers is only the row count that a filter or a sort has left.
        if labels.dtype == object or not index[0].startswith("__index_level_"):
            frame.index = labels
    return frame


def _arrow_column(column: Any) -> _Column:
    types = require("pyarrow.types", "pyarrow")
    whole = types.is_integer(column.type) or types.is_boolean(column.type)
    if types.is_floating(column.type) or (whole and column.null_count == 0):
        return np.asarray(column), False
    return _objects(column.to_pylist()), types.is_dictionary(column.type)


def _polars_column(series: Any) -> _Column:
    whole = series.dtype.is_integer() or is_a(series.dtype, "polars", "Boolean")
    if series.dtype.is_float() or (whole and series.null_count() == 0):
        return series.to_numpy(), False
    return _objects(series.to_list()), False


def _objects(items: list[Any]) -> NDArray[Any]:
    return np.fromiter(items, object, len(items))


def _assemble(names: list[str], columns: Iterator[_Column], categories: Collection[str]) -> Frame:
    """A column of objects is judged by what it holds, so that a gap does not change its kind."""
    frame = Frame(names=names)
    arrays: list[NDArray[Any]] = []
    for name, (values, declared) in zip(names, columns, strict=True):
        if values.dtype == object:
            items = [None if is_gap(item) else item for item in values.tolist()]
            types = set(map(type, items)) - {type(None)}
            timed = any(issubclass(each, _Duration) for each in types)
            kind = _Duration if timed else _Number
            is_number = all(issubclass(each, kind) for each in types)
            if declared or not is_number or (timed and name in categories):
                frame.categories.append(len(arrays))
            else:
                items = [_number(item) for item in items]
                frame.durations += [name] if timed else []
            values = _objects(items)
        arrays.append(values)
    frame.columns = arrays
    return frame


def _number(item: Any) -> Any:
    if item is None or isinstance(item, Decimal):
        return item
    if isinstance(item, _Duration):
        return float(item / np.timedelta64(1, "s"))
    return int(item) if isinstance(item, numbers.Integral | np.bool_) else float(item)
