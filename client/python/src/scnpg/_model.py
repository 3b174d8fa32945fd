"""Fitted models."""

import json
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from scnpg._errors import InvalidInputError
from scnpg._model_json import from_json, to_json
from scnpg._model_text import read_document
from scnpg._options import File
from scnpg.v1 import result_pb2


class Model:
    """All that a prediction needs. It comes from `Result.model` or `Model.load`."""

    def __init__(self, message: result_pb2.Model) -> None:
        self._message = message

    @property
    def coefficients(self) -> NDArray[np.float64]:
        """One for each feature, in the data's own units."""
        nonzeros, array = self._message.coefficients, np.zeros(self._message.feature_count)
        array[list(nonzeros.indices)] = list(nonzeros.values)
        return array

    @property
    def intercept(self) -> float:
        return self._message.intercept

    def save(self, file: File) -> None:
        """Writes a model file, which `scnpg predict` reads too."""
        Path(file).write_text(file_text(self))

    @classmethod
    def load(cls, file: File) -> Self:
        """Reads what `save` or `scnpg solve --output` wrote."""
        try:
            with Path(file).open("rb") as stream:
                return cls(from_json(read_document(stream)))
        except MemoryError:
            raise InvalidInputError(f"{file}: there is not enough memory to read it") from None
        except (ValueError, OverflowError) as error:
            raise InvalidInputError(f"{file}: {error}") from None


def message_of(model: Model) -> result_pb2.Model:
    return model._message


def file_text(model: Model) -> str:
    return json.dumps(to_json(model._message), indent=2) + "\n"
