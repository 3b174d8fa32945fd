"""Fitted models."""

import json
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from scnpg._errors import InvalidInputError
from scnpg._model_json import from_json, to_json
from scnpg._model_text import read_document
from scnpg._options import File
from scnpg.v1 import result_pb2

_MOST_SHOWN = 10


class Model:
    """All that a prediction needs. It comes from `Result.model` or `Model.load`."""

    def __init__(self, message: result_pb2.Model) -> None:
        self._message = message

    def __repr__(self) -> str:
        """Shows the loss and the first nonzero coefficients, by name."""
        document = to_json(self._message)
        entries = document["coefficients"]
        terms = [_term(entry, self.outputs) for entry in entries[:_MOST_SHOWN]]
        if len(entries) > _MOST_SHOWN:
            terms.append(f"and {len(entries) - _MOST_SHOWN:,} more")
        listing = ", ".join(terms) or "no nonzero coefficients"
        return f"<Model of the {document['loss']} loss with {listing}>"

    @property
    def coefficients(self) -> NDArray[np.float64]:
        """One for each feature, in the data's own units. Several outputs have a row each."""
        nonzeros = self._message.coefficients
        shape = len(self._message.outputs), self._message.feature_count
        return spread(nonzeros.values[:], nonzeros.outputs[:], nonzeros.indices[:], shape)

    @property
    def intercept(self) -> float:
        """With several outputs it is 0, and `intercepts` has one for each."""
        return self._message.intercept

    @property
    def intercepts(self) -> NDArray[np.float64] | None:
        """One for each of `outputs`, or None for a model with one output."""
        return np.array(self._message.intercepts[:]) if self._message.outputs else None

    @property
    def outputs(self) -> tuple[str, ...]:
        """The names of the classes or the responses, if the model has an output for each."""
        return tuple(self._message.outputs)

    def save(self, file: File) -> None:
        """Writes a model file with this one solution, which `scnpg predict` reads too."""
        Path(file).write_text(file_text(self))

    @classmethod
    def load(cls, file: File) -> Self:
        """Reads what `save` or `scnpg solve --output` wrote. It needs no server.

        A file that is malformed or passes a limit raises InvalidInputError.
        """
        try:
            with Path(file).open("rb") as stream:
                return cls(from_json(read_document(stream)))
        except MemoryError:
            raise InvalidInputError(f"{file}: there is not enough memory to read it") from None
        except (ValueError, OverflowError) as error:
            raise InvalidInputError(f"{file}: {error}") from None


class NoModel(Model):
    """It stands in the result of a stability selection, and refuses every use."""

    def __init__(self) -> None:
        pass

    def __repr__(self) -> str:
        return "<no model>"

    @property
    def _message(self) -> result_pb2.Model:  # type: ignore[override]
        remedy = "fit one with solve, path or cross_validate"
        raise InvalidInputError(f"a stability selection has no model; {remedy}", remedy=remedy)


def _term(entry: dict[str, Any], outputs: tuple[str, ...]) -> str:
    output = f" for {outputs[entry['output']]!r}" if outputs else ""
    return f"{entry['name'] or entry['index']!r}{output}: {entry['value']:.4g}"


def spread(values: Any, outputs: Any, features: Any, shape: tuple[int, int]) -> NDArray[np.float64]:
    """All coefficients from the nonzero ones. A `shape` without outputs gives a vector."""
    array = np.zeros(shape if shape[0] else shape[1])
    array[(outputs, features) if shape[0] else features] = values
    return array


def message_of(model: Model) -> result_pb2.Model:
    return model._message


def file_text(model: Model) -> str:
    return json.dumps(to_json(model._message), indent=2) + "\n"
