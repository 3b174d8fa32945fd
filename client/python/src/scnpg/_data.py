"""Data that the server has, or makes."""

from dataclasses import dataclass, field
from typing import Any, Literal

from scnpg._errors import InvalidInputError
from scnpg._wording import text_of
from scnpg._words import assign, look_up, word
from scnpg.v1 import dataset_pb2, file_pb2


@dataclass(frozen=True)
class Dataset:
    """A stored dataset. It can stand wherever data does."""

    id: str
    name: str
    format: str
    rows: int
    features: int
    nonzeros: int
    size_bytes: int
    has_response: bool
    #: The response's distinct values, if there are no more than 100.
    labels: tuple[str, ...]
    #: For a table: the kind of each column by its name, such as "number" or "category".
    columns: dict[str, str] = field(repr=False)
    #: What the reader guessed or did, and what may be amiss.
    notes: tuple[str, ...] = field(repr=False)
    #: The response's name, and whether it is a table's last column only because none was named.
    response: str | None = field(default=None, kw_only=True)
    response_is_default: bool = field(default=False, kw_only=True)
    #: The name of each response, if there are several.
    responses: tuple[str, ...] = field(default=(), kw_only=True, repr=False)
    #: The user who uploaded it, if the server had users then.
    owner: str | None = field(default=None, kw_only=True)


def to_dataset(message: dataset_pb2.Dataset) -> Dataset:
    return Dataset(
        id=message.id,
        name=message.name,
        format=message.format,
        rows=message.row_count,
        features=message.feature_count,
        nonzeros=message.nonzero_count,
        size_bytes=message.size_bytes,
        has_response=message.has_response,
        labels=tuple(message.labels),
        columns={c.name: word(file_pb2.Column.Kind, c.kind) for c in message.columns},
        notes=tuple(text_of(note) for note in message.notes),
        response=message.response or None,
        response_is_default=message.response_is_default,
        responses=tuple(message.responses),
        owner=message.owner or None,
    )


@dataclass(frozen=True)
class Synthetic:
    """A seeded problem from the paper, which the server makes. None means the paper's value."""

    kind: Literal["gauss", "odct", "logistic"]
    rows: int | None = None
    features: int | None = None
    nonzeros: int | None = None
    correlation: float | None = None
    oversampling: float | None = None
    normalize: bool = True
    #: Default: the job's.
    seed: int | None = None


def to_message(data: Synthetic, seed: int) -> dataset_pb2.SyntheticDataset:
    message = dataset_pb2.SyntheticDataset(seed=seed)
    kind: Any = look_up(
        "kind", data.kind, {k: getattr(message, k) for k in ("gauss", "odct", "logistic")}
    )
    kind.SetInParent()
    for name, value in (
        ("row_count", data.rows),
        ("feature_count", data.features),
        ("seed", data.seed),
    ):
        if value is not None:
            assign(message, name, value)
    shapes = {name: getattr(data, name) for name in ("nonzeros", "correlation", "oversampling")}
    for name, value in (shapes | {"unnormalized": None if data.normalize else True}).items():
        if value is None:
            continue
        if name not in kind.DESCRIPTOR.fields_by_name:
            raise InvalidInputError(f"synthetic {data.kind} data takes no {name}")
        assign(kind, name, value)
    return message
