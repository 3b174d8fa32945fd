"""Fitted models, and the files that the command line keeps them in."""

import json
import reprlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from scnpg._connection import File
from scnpg._errors import InvalidInputError
from scnpg._model_text import read_document
from scnpg._words import choose, kind_word, word
from scnpg.v1 import file_pb2, result_pb2

_FORMAT = "scnpg-model"
_VERSION = 1
_MOST_FEATURES = 2**31 - 1


def dense(coefficients: result_pb2.Coefficients, size: int) -> NDArray[np.float64]:
    array = np.zeros(size)
    array[list(coefficients.indices)] = list(coefficients.values)
    return array


class Model:
    """All that a prediction needs. It comes from `Result.model` or `Model.load`."""

    def __init__(self, message: result_pb2.Model) -> None:
        self._message = message

    @property
    def coefficients(self) -> NDArray[np.float64]:
        """One for each feature, in the data's own units."""
        return dense(self._message.coefficients, self._message.feature_count)

    @property
    def intercept(self) -> float:
        return self._message.intercept

    def save(self, file: File) -> None:
        """Writes a model file, which `scnpg predict` reads too."""
        model, nonzeros = self._message, self._message.coefficients
        document: dict[str, Any] = {
            "format": _FORMAT,
            "version": _VERSION,
            "loss": kind_word(model.loss),
        }
        if model.loss.HasField("logistic"):
            document["classes"] = {
                side: list(getattr(model.classes, side)) for side in ("positive", "negative")
            }
        document |= {"feature_count": model.feature_count, "intercept": model.intercept}
        names = nonzeros.names or [""] * len(nonzeros.indices)
        entries = zip(nonzeros.indices, names, nonzeros.values, strict=True)
        document["coefficients"] = [
            {"index": j, "name": name, "value": x} for j, name, x in entries
        ]
        if model.HasField("coding"):
            document["coding"] = _coding_to_json(model.coding)
        Path(file).write_text(json.dumps(document, indent=2) + "\n")

    @classmethod
    def load(cls, file: File) -> Self:
        """Reads what `save` or `scnpg solve --output` wrote."""
        try:
            with Path(file).open("rb") as stream:
                return cls(_model_from_json(_Node(read_document(stream))))
        except MemoryError:
            raise InvalidInputError(f"{file}: there is not enough memory to read it") from None
        except (ValueError, OverflowError) as error:
            raise InvalidInputError(f"{file}: {error}") from None


def message_of(model: Model) -> result_pb2.Model:
    return model._message


class _Node:
    """A place in a document, which may be empty. It knows its own path, for messages."""

    __slots__ = ("_path", "value")

    def __init__(self, value: Any, path: str = "") -> None:
        self.value, self._path = value, path

    def __getitem__(self, key: str) -> "_Node":
        value = self.value.get(key) if isinstance(self.value, dict) else None
        return _Node(value, f"{self._path}.{key}" if self._path else key)

    def items(self) -> Iterator["_Node"]:
        items = self._expect((list,), "an array")
        return (_Node(item, f"{self._path}[{k}]") for k, item in enumerate(items))

    def text(self) -> str:
        return str(self._expect((str,), "text"))

    def truth(self) -> bool:
        return bool(self._expect((bool, int), "true or false"))

    def number(self) -> float:
        return float(self._expect((int, float), "a number"))

    def whole(self, most: int = _MOST_FEATURES) -> int:
        if type(self.value) in (int, float) and 0 <= self.value <= most and self.value % 1 == 0:
            return int(self.value)
        raise self._must_be(f"a whole number from 0 to {most}")

    def _expect(self, kinds: tuple[type, ...], expected: str) -> Any:
        if type(self.value) not in kinds:
            raise self._must_be(expected)
        return self.value

    def _must_be(self, expected: str) -> ValueError:
        found = "missing or null" if self.value is None else reprlib.repr(self.value)
        return ValueError(f'"{self._path}" is {found}, but must be {expected}')


def _model_from_json(root: _Node) -> result_pb2.Model:
    if root["format"].value != _FORMAT:
        raise ValueError("it is not a model file")
    if (version := root["version"].whole()) > _VERSION:
        raise ValueError(f"it has version {version}, and this client reads up to {_VERSION}")
    model = result_pb2.Model(
        feature_count=root["feature_count"].whole(), intercept=root["intercept"].number()
    )
    model.coefficients.CopyFrom(_coefficients_from_json(root["coefficients"], model.feature_count))
    choose(model.loss, "loss", root["loss"].text())
    if model.loss.HasField("logistic"):
        for side in ("positive", "negative"):
            getattr(model.classes, side).extend(map(_Node.text, root["classes"][side].items()))
    if (coding := root["coding"]).value:
        model.coding.has_header = coding["header"].truth()
        model.coding.column_count = coding["column_count"].whole()
        model.coding.other_positions.extend(map(_Node.whole, coding["other_positions"].items()))
        model.coding.columns.extend(map(_column_from_json, coding["columns"].items()))
        if coding["response"].value is not None:
            model.coding.response.CopyFrom(_column_from_json(coding["response"]))
    return model


def _coefficients_from_json(entries: _Node, feature_count: int) -> result_pb2.Coefficients:
    found: dict[int, tuple[float, str]] = {}
    for entry in entries.items():
        index, name = entry["index"].whole(feature_count - 1), entry["name"]
        if index in found:
            raise ValueError(f"two coefficients have the index {index}")
        found[index] = entry["value"].number(), "" if name.value is None else name.text()
    indices = sorted(found)
    names = [found[index][1] for index in indices]
    return result_pb2.Coefficients(
        indices=indices,
        values=[found[index][0] for index in indices],
        names=names if any(names) else [],
    )


def _column_from_json(entry: _Node) -> file_pb2.Column:
    column = file_pb2.Column(name=entry["name"].text(), position=entry["position"].whole())
    if entry["levels"].value is not None:
        column.kind = file_pb2.Column.KIND_CATEGORY
        column.level_count = entry["level_count"].whole()
        column.levels.extend(map(_Node.text, entry["levels"].items()))
    else:
        column.kind, column.mean = file_pb2.Column.KIND_NUMBER, entry["mean"].number()
    return column


def _coding_to_json(coding: file_pb2.Coding) -> dict[str, Any]:
    def spell(column: file_pb2.Column) -> dict[str, Any]:
        entry = {
            "name": column.name,
            "position": column.position,
            "kind": word(file_pb2.Column.Kind, column.kind),
        }
        if column.level_count:
            return entry | {"level_count": column.level_count, "levels": list(column.levels)}
        return entry | {"mean": column.mean}

    return {
        "header": coding.has_header,
        "column_count": coding.column_count,
        "other_positions": list(coding.other_positions),
        "columns": [spell(column) for column in coding.columns],
    } | ({"response": spell(coding.response)} if coding.HasField("response") else {})
