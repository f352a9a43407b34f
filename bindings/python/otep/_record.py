"""The base of the model's classes, which are read-only views of parsed JSON."""

from __future__ import annotations

import copy
import json
import re
from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime
from typing import Any, ClassVar, TypeVar

from . import _native
from ._error import Error

_T = TypeVar("_T")
_R = TypeVar("_R", bound="Record")


class Record:
    """An object of the schema. Each member is converted when it is asked for."""

    __slots__ = ("_data", "_tuples")
    _data: dict[str, Any]
    _tuples: dict[str, tuple[Any, ...]]
    # The attribute for each member of the JSON.
    _attributes: ClassVar[dict[str, str]]

    def __init__(self, members: dict[str, object], extra: Mapping[str, Any] | None) -> None:
        given = {key: value for key, value in members.items() if value is not None}
        # The protocol wants an event's status even where it is null.
        if "status_code" in members:
            given.setdefault("status_code", None)
        self._load(dump({**(extra or {}), **given}))

    def _load(self, text: str) -> None:
        self._data = json.loads(text)

    @classmethod
    def _wrap(cls: type[_R], data: dict[str, Any]) -> _R:
        record = cls.__new__(cls)
        record._data = data
        return record

    def _members(self) -> dict[str, Any]:
        return self._data

    def _required(self, key: str, convert: Callable[[Any], _T]) -> _T:
        return convert(self._members().get(key))

    def _optional(self, key: str, convert: Callable[[Any], _T]) -> _T | None:
        value = self._members().get(key)
        return None if value is None else convert(value)

    def _items(self, key: str, convert: Callable[[Any], _T]) -> tuple[_T, ...]:
        # They are kept, so that `timeline.events[i]` in a loop does not convert them all each time.
        if not hasattr(self, "_tuples"):
            self._tuples = {}
        if key not in self._tuples:
            self._tuples[key] = tuple(map(convert, self._members().get(key) or ()))
        return self._tuples[key]

    @property
    def extra(self) -> dict[str, Any]:
        """The members that the schema does not list."""
        members = self._members()
        return copy_map({key: members[key] for key in members if key not in self._attributes})

    def to_json(self) -> str:
        """Its JSON, on one line."""
        return dump(self._members())

    def to_dict(self) -> dict[str, Any]:
        """Its JSON, parsed."""
        return copy_map(self._members())

    def _stated(self) -> dict[str, Any]:
        """The members, but for those whose value says no more than their absence would."""
        return {key: value for key, value in self._members().items() if value not in (None, [])}

    def _identity(self) -> tuple[object, ...]:
        return tuple(getattr(self, name) for name in self._attributes.values())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, type(self)):
            return NotImplemented
        return self._identity() == other._identity() and self.extra == other.extra

    def __hash__(self) -> int:
        return hash(tuple(value for value in self._identity() if not isinstance(value, dict)))

    def __repr__(self) -> str:
        stated = self._stated()
        names = [name for key, name in self._attributes.items() if key in stated]
        if self.extra:
            names.append("extra")
        members = ", ".join(f"{name}={_show(getattr(self, name))}" for name in names)
        return f"{type(self).__name__}({members})"

    def __reduce__(self) -> tuple[Any, ...]:
        return self._wrap, (self._data,)


def _show(value: object) -> str:
    """Times are shown as the text that a constructor takes, which is shorter than their `repr`."""
    return repr(value.isoformat() if isinstance(value, date) else value)


def dump(value: object) -> str:
    """JSON for a value that can hold records and times."""
    return json.dumps(value, default=_plain, ensure_ascii=False, separators=(",", ":"))


def _plain(value: object) -> object:
    if isinstance(value, Record):
        return value._members()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return list(value)
    raise TypeError(f"cannot write a value of type {type(value).__name__} as JSON")


def copy_map(data: dict[str, Any]) -> dict[str, Any]:
    """A copy that the caller is free to change."""
    return copy.deepcopy(data)


def time_text(time: date | str) -> str:
    """A time as the SDK takes it."""
    return time.isoformat() if isinstance(time, date) else time


def parse_moment(text: str) -> datetime | date:
    """An aware `datetime`, a naive one for a local time, or a `date`."""
    text = _native.canonical_time(text)
    try:
        if "T" not in text:
            return date.fromisoformat(text)
        # Python 3.10 takes no `Z`, and only fractions of three or six digits.
        padded = re.sub(r"\.\d+", _microseconds, text.replace("Z", "+00:00"))
        # A `datetime` has no leap second.
        return datetime.fromisoformat(padded.replace(":60", ":59"))
    except ValueError as cause:
        raise Error(f"Python cannot hold the time `{text}`: {cause}", "invalid") from cause


def _microseconds(fraction: re.Match[str]) -> str:
    return fraction[0].ljust(7, "0")[:7]


def parse_timestamp(text: str) -> datetime:
    """An aware `datetime`, with the offset of the text."""
    time = parse_moment(text)
    if not isinstance(time, datetime) or time.tzinfo is None:
        raise Error(f"`{text}` has no offset; give an aware datetime", "invalid")
    return time
