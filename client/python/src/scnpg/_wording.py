"""Puts the server's errors, notes and warnings into the terms of the call that is being made."""

import contextlib
import json
from collections.abc import Collection, Iterator, Mapping
from contextvars import ContextVar
from typing import Any, get_args

from scnpg._errors import Error
from scnpg._options import Options
from scnpg.v1 import wording_pb2

# The server's options that have another name here.
_RESPELT = {"lambda": "lambda_", "labels": "y", "test_labels": "test_y"}
# Its switches that are here the opposite, so that they are turned off with False.
_NEGATED = {"no_intercept": "intercept", "no_search": "search"}
_TYPES = Options.__annotations__ | {"no_offset": bool | None, "held_out": bool | None}

# For each of the client's options that a call does not take as it is: its name there, or None.
_terms: ContextVar[Mapping[str, str | None]] = ContextVar("terms")


@contextlib.contextmanager
def terms(renamed: Mapping[str, str] | None = None, absent: Collection[str] = ()) -> Iterator[None]:
    """Within it, messages use the names of `renamed`, and give no advice about `absent` options."""
    token = _terms.set({**_terms.get({}), **dict.fromkeys(absent), **(renamed or {})})
    try:
        yield
    finally:
        _terms.reset(token)


def name_of(option: str) -> str:
    """The argument that stands for one of the server's or the client's options."""
    name = _own_name(option)
    return _terms.get({}).get(name) or name


def text_of(remark: Any) -> str:
    """The text of a Note or a Warning."""
    if not remark.HasField("wording"):
        return str(remark.text)
    (finding, _), *advice = _clauses(remark.wording)
    return "; ".join([finding, *(clause for clause, applies in advice if applies)])


def to_error(kind: type[Error], details: wording_pb2.Error) -> Error:
    cause = "; ".join(clause for clause, _ in _clauses(details.cause))
    remedy = "; ".join(clause for clause, applies in _clauses(details.remedy) if applies)
    return kind(
        f"{cause}; {remedy}" if remedy else cause,
        details.reason,
        field=name_of(details.field),
        place={field.name: value for field, value in details.place.ListFields()},
        remedy=remedy,
    )


def _own_name(option: str) -> str:
    return _NEGATED.get(option) or _RESPELT.get(option, option)


def _clauses(phrase: wording_pb2.Phrase) -> Iterator[tuple[str, bool]]:
    """Each stretch between semicolons, and whether the call takes all the options that it names."""
    clause, applies = "", True
    for part in phrase.parts:
        if part.HasField("setting"):
            clause += _spell(part.setting)
            applies &= _terms.get({}).get(_own_name(part.setting.option), "") is not None
            continue
        *ended, rest = part.text.split("; ")
        for end in ended:
            yield clause + end, applies
            clause, applies = "", True
        clause += rest
    yield clause, applies


def _spell(setting: wording_pb2.Setting) -> str:
    name, value = name_of(setting.option), setting.value
    types = get_args(_TYPES.get(_own_name(setting.option)))
    if bool in types:
        return f"{name}={(value == 'false') == (setting.option in _NEGATED)}"
    if not value:
        return f"`{name}`"
    if setting.option == "tune":
        return f"{name}={_spell_tuning(value)}"
    is_number = str not in types and (int in types or float in types)
    return f"{name}={value if is_number else json.dumps(value, ensure_ascii=False)}"


def _spell_tuning(flag_value: str) -> str:
    """Makes {"l1_ratio": [0.5, 1]} of l1-ratio=0.5,1."""
    option, _, values = flag_value.partition("=")
    items = values.split(",") if values else ["..."]
    spelt = (json.dumps(item) if item[:1].isalpha() else item for item in items)
    return f"{{{json.dumps(option.replace('-', '_'))}: [{', '.join(spelt)}]}}"
