"""The words for the API's enums and choices. They follow from the protos."""

import functools
from collections.abc import Mapping
from typing import Any, TypeVar

from scnpg._errors import InvalidInputError, suggestion
from scnpg._wording import name_of

Meaning = TypeVar("Meaning")


@functools.cache
def word(enum: Any, number: int) -> str:
    """TERMINATION_TIME_LIMIT gives "time_limit". A value from a later release is "unknown"."""
    return next((name for name, value in _vocabulary(enum).items() if value == number), "unknown")


def look_up(option: str, given: object, vocabulary: Mapping[str, Meaning]) -> Meaning:
    """Returns what a word stands for. Dashes and underscores count as the same."""
    for name, meaning in vocabulary.items():
        if isinstance(given, str) and name.replace("_", "-") == given.replace("_", "-"):
            return meaning
    choices = [name.replace("_", "-") for name in vocabulary]
    cause = f"{option} is {given!r}, but must be one of {', '.join(choices)}"
    raise InvalidInputError(cause + suggestion(given, choices), field=option)


def assign(message: Any, field: str, value: Any, option: str | None = None) -> None:
    """Sets a field from a number, a text or a word, or fills a list."""
    option = name_of(option or field)
    descriptor = message.DESCRIPTOR.fields_by_name[field]
    try:
        if hasattr(getattr(message, field), "extend"):
            items = [value] if isinstance(value, str) or not hasattr(value, "__iter__") else value
            is_text = descriptor.type == descriptor.TYPE_STRING
            getattr(message, field).extend(map(str if is_text else float, items))
            return
        if descriptor.enum_type:
            value = look_up(option, value, _vocabulary(descriptor.enum_type))
        elif descriptor.type == descriptor.TYPE_BOOL:
            value = bool(value)
        elif descriptor.type == descriptor.TYPE_STRING:
            value = str(value)
        elif isinstance(value, float) and value.is_integer():
            value = int(value)
        setattr(message, field, value)
    except InvalidInputError:
        raise
    except (TypeError, ValueError, OverflowError) as error:
        raise InvalidInputError(f"{option} cannot be {value!r}: {error}", field=option) from None


def optional(message: Any, field: str) -> Any:
    """The value of a field, or None if it is not set."""
    return getattr(message, field) if message.HasField(field) else None


def choose(choice: Any, option: str, kind: object) -> None:
    """Sets the `oneof kind` of a loss or a penalty."""
    kinds = {field.name: field.name for field in choice.DESCRIPTOR.oneofs_by_name["kind"].fields}
    getattr(choice, look_up(option, kind, kinds)).SetInParent()


def kind_word(choice: Any) -> str:
    return str(choice.WhichOneof("kind") or "unknown").replace("_", "-")


def _vocabulary(enum: Any) -> dict[str, int]:
    unspecified, *values = getattr(enum, "DESCRIPTOR", enum).values
    prefix = unspecified.name.removesuffix("UNSPECIFIED")
    return {value.name.removeprefix(prefix).lower(): value.number for value in values}
