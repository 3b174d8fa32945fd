"""Fitted models, and the files that the command line keeps them in."""

import json
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from scnpg._connection import File
from scnpg._errors import InvalidInputError
from scnpg._words import choose, kind_word, word
from scnpg.v1 import file_pb2, result_pb2

_FORMAT = "scnpg-model"
_VERSION = 1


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
            document = json.loads(Path(file).read_bytes())
            if not isinstance(document, dict) or document.get("format") != _FORMAT:
                raise ValueError("it is not a model file")
            if document["version"] > _VERSION:
                raise ValueError(
                    f"it has version {document['version']}, and this client reads up to {_VERSION}"
                )
            return cls(_model_from_json(document))
        except KeyError as key:
            raise InvalidInputError(f"{file}: the key {key} is missing") from None
        except (TypeError, ValueError, AttributeError) as error:
            raise InvalidInputError(f"{file}: {error}") from None


def message_of(model: Model) -> result_pb2.Model:
    return model._message


def _model_from_json(document: dict[str, Any]) -> result_pb2.Model:
    entries = sorted(document["coefficients"], key=lambda entry: entry["index"])
    names = [entry.get("name", "") for entry in entries]
    model = result_pb2.Model(
        feature_count=document["feature_count"],
        intercept=document["intercept"],
        coefficients=result_pb2.Coefficients(
            indices=[entry["index"] for entry in entries],
            values=[entry["value"] for entry in entries],
            names=names if any(names) else [],
        ),
    )
    if entries and not 0 <= entries[0]["index"] <= entries[-1]["index"] < model.feature_count:
        raise ValueError("an index is not below feature_count")
    choose(model.loss, "loss", document["loss"])
    if model.loss.HasField("logistic"):
        model.classes.positive.extend(document["classes"]["positive"])
        model.classes.negative.extend(document["classes"]["negative"])
    if coding := document.get("coding"):
        model.coding.has_header, model.coding.column_count = (
            coding["header"],
            coding["column_count"],
        )
        model.coding.other_positions.extend(coding["other_positions"])
        model.coding.columns.extend(map(_column_from_json, coding["columns"]))
        if "response" in coding:
            model.coding.response.CopyFrom(_column_from_json(coding["response"]))
    return model


def _column_from_json(entry: dict[str, Any]) -> file_pb2.Column:
    column = file_pb2.Column(name=entry["name"], position=entry["position"])
    if "levels" in entry:
        column.kind, column.level_count = file_pb2.Column.KIND_CATEGORY, entry["level_count"]
        column.levels.extend(entry["levels"])
    else:
        column.kind, column.mean = file_pb2.Column.KIND_NUMBER, entry["mean"]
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
