"""The keys of a model file that a prediction needs.

The server reads and writes model files. This copy lets a model be saved and loaded without one.
"""

import math
import reprlib
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

from google.protobuf import json_format

from scnpg._words import choose, kind_word, word
from scnpg.v1 import file_pb2, result_pb2

_FORMAT = "scnpg-model"
# A reader of version 1 would take the coefficients of several outputs for those of one.
_VERSION = 2
_MOST_FEATURES = 2**31 - 1


def to_json(model: result_pb2.Model) -> dict[str, Any]:
    document: dict[str, Any] = {"format": _FORMAT, "version": _VERSION if model.outputs else 1}
    if model.origin.response:
        document["response"] = model.origin.response
        document["response_is_default"] = model.origin.response_is_default
    document["loss"] = kind_word(model.loss)
    if model.loss.HasField("logistic"):
        document["classes"] = {
            side: list(getattr(model.classes, side)) for side in ("positive", "negative")
        }
    document["feature_count"] = model.feature_count
    if model.outputs:
        document |= {"outputs": list(model.outputs), "intercepts": list(model.intercepts)}
    else:
        document["intercept"] = model.intercept
    if model.baselines:
        document["baselines"] = [
            {"stratum": each.stratum, "times": each.times[:], "log_hazards": each.log_hazards[:]}
            for each in model.baselines
        ]
    if model.HasField("origin"):
        document["origin"] = json_format.MessageToDict(
            model.origin, preserving_proto_field_name=True
        )
    document["coefficients"] = _coefficients_to_json(model.coefficients)
    if model.HasField("coding"):
        document["coding"] = _coding_to_json(model.coding)
    return document


def from_json(document: Any) -> result_pb2.Model:
    """Raises ValueError, with the key at fault."""
    return _model_from_json(_Node(document))


def _coefficients_to_json(nonzeros: result_pb2.Coefficients) -> list[dict[str, Any]]:
    entries: list[dict[str, Any]] = [
        {"index": index, "name": name or "", "value": value}
        for index, name, value in zip_longest(nonzeros.indices, nonzeros.names, nonzeros.values)
    ]
    lists: dict[str, Sequence[float]] = {
        "output": nonzeros.outputs,
        "effect": nonzeros.effects,
        "mean": nonzeros.means,
    }
    for key, numbers in lists.items():
        # Each list is whole or empty.
        for entry, number in zip(entries, numbers, strict=False):
            if math.isfinite(number):
                entry[key] = number
    return entries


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

    def optional_items(self) -> Iterator["_Node"]:
        return iter(()) if self.value is None else self.items()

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

    def fill(self, message: Any) -> None:
        """Reads protobuf's own JSON."""
        fields = self._expect((dict,), "an object")
        try:
            json_format.ParseDict(fields, message, ignore_unknown_fields=True)
        except json_format.ParseError:
            raise self._must_be("as scnpg wrote it") from None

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
        feature_count=root["feature_count"].whole(),
        outputs=map(_Node.text, root["outputs"].optional_items()),
        baselines=map(_baseline_from_json, root["baselines"].optional_items()),
    )
    if model.outputs:
        model.intercepts.extend(map(_Node.number, root["intercepts"].items()))
        if len(model.intercepts) != len(model.outputs):
            raise ValueError('"intercepts" must have one number for each of "outputs"')
    else:
        model.intercept = root["intercept"].number()
    model.coefficients.CopyFrom(_coefficients_from_json(root["coefficients"], model))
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
        more = coding["more_responses"].optional_items()
        model.coding.more_responses.extend(map(_column_from_json, more))
    if root["origin"].value is not None:
        root["origin"].fill(model.origin)
    return model


def _coefficients_from_json(entries: _Node, model: result_pb2.Model) -> result_pb2.Coefficients:
    feature_count, output_count = model.feature_count, len(model.outputs)
    found: dict[tuple[int, int], _Node] = {}
    for entry in entries.items():
        index = entry["index"].whole(feature_count - 1)
        output = entry["output"].whole(output_count - 1) if output_count else 0
        if found.setdefault((index, output), entry) is not entry:
            which = f" and the output {output}" if output_count else ""
            raise ValueError(f"two coefficients have the index {index}{which}")
    places = sorted(found)
    ordered = [found[place] for place in places]
    names = ["" if each["name"].value is None else each["name"].text() for each in ordered]

    def all_or_none(key: str) -> list[float]:
        numbers = [each[key].number() for each in ordered if each[key].value is not None]
        return numbers if len(numbers) == len(places) else []

    return result_pb2.Coefficients(
        indices=[index for index, _ in places],
        outputs=[output for _, output in places] if output_count else [],
        values=[each["value"].number() for each in ordered],
        names=names if any(names) else [],
        means=all_or_none("mean"),
        effects=all_or_none("effect"),
    )


def _baseline_from_json(entry: _Node) -> result_pb2.BaselineHazard:
    return result_pb2.BaselineHazard(
        stratum=entry["stratum"].text(),
        times=map(_Node.number, entry["times"].items()),
        log_hazards=map(_Node.number, entry["log_hazards"].items()),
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

    document: dict[str, Any] = {
        "header": coding.has_header,
        "column_count": coding.column_count,
        "other_positions": list(coding.other_positions),
        "columns": [spell(column) for column in coding.columns],
    }
    if coding.HasField("response"):
        document["response"] = spell(coding.response)
    if coding.more_responses:
        document["more_responses"] = [spell(column) for column in coding.more_responses]
    return document
