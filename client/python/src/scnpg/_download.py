"""A result as it arrives from the server."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scnpg._errors import Error
from scnpg.v1 import result_pb2, service_pb2


class Nonzeros(NamedTuple):
    """A solution's coefficients that are not zero."""

    support: NDArray[np.int64]
    values: NDArray[np.float64]
    names: tuple[str, ...]
    #: None if the result is from before they were kept.
    effects: NDArray[np.float64] | None
    #: None unless the model has several outputs.
    outputs: NDArray[np.int64] | None


class Download:
    """Joins the pieces of a packed result."""

    def __init__(self, pieces: Iterable[service_pb2.GetResultResponse]) -> None:
        #: Without its solutions.
        self.result = result_pb2.Result()
        #: Without their coefficients.
        self.solutions: list[result_pb2.Solution] = []
        #: The features' means in the training data, unless a coding holds them.
        self.means: dict[int, float] = {}
        self._names: dict[int, str] = {}
        self._deviations: dict[int, float] = {}
        self._indices: list[bytes] = []
        self._values: list[bytes] = []
        self._outputs: list[bytes] = []
        for piece in pieces:
            match piece.WhichOneof("piece"):
                case "result":
                    self.result = piece.result
                case "coding":
                    self.result.coding.MergeFrom(piece.coding)
                case "packed_solutions":
                    packed = piece.packed_solutions
                    self.solutions += packed.solutions
                    self._names.update(packed.names.items())
                    self._deviations.update(packed.deviations.items())
                    self.means.update(packed.means.items())
                    self._indices.append(packed.indices)
                    self._values.append(packed.values)
                    self._outputs.append(packed.outputs)
                case "solution":
                    raise Error("the server is older than this client; upgrade it")

    def nonzeros(self) -> Iterator[Nonzeros]:
        """Yields the coefficients of each solution in turn."""
        indices = np.frombuffer(b"".join(self._indices), "<i4").astype(np.int64)
        values = np.frombuffer(bytearray().join(self._values), "<f8")
        outputs = np.frombuffer(b"".join(self._outputs), "<i4").astype(np.int64)
        has_outputs = bool(self.result.outputs)
        features = sorted(self._names)
        keys = np.array(features, np.int64)
        all_names = np.array([self._names[feature] for feature in features], object)
        all_deviations = np.array([self._deviations.get(feature, np.nan) for feature in features])
        has_effects = bool(self._deviations) or not features
        names: tuple[str, ...] = ()
        deviations = np.empty(0)
        named, end = b"", 0
        for solution in self.solutions:
            begin, end = end, end + solution.support_size
            support = indices[begin:end]
            # Along a path the support often stays as it is.
            if (key := support.tobytes()) != named:
                named, places = key, keys.searchsorted(support)
                names, deviations = tuple(all_names[places].tolist()), all_deviations[places]
            yield Nonzeros(
                support,
                values[begin:end],
                names,
                values[begin:end] * deviations if has_effects else None,
                outputs[begin:end] if has_outputs else None,
            )
