"""A timeline, which stays in Rust until its members are asked for."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any, TypeAlias

from . import _native
from ._codes import Format, State, StatusCode
from ._inputs import Definitions, definition_texts
from ._model import Subject, TimelineMembers
from ._results import Projection, parse_accounts
from ._rows import flatten

OptionValue: TypeAlias = "str | int | bool | Mapping[str, int] | Iterable[str] | None"


class Timeline(TimelineMembers):
    """Everything that is known to have happened to one subject, such as a parcel."""

    __slots__ = ("_inner",)
    _inner: _native.Timeline

    @classmethod
    def from_json(cls, text: str) -> Timeline:
        """Parses OTEP exactly as it stands. `otep.read` also repairs and sorts it."""
        return hold(_native.Timeline(text))

    def _load(self, text: str) -> None:
        self._inner = _native.Timeline(text)

    def _members(self) -> dict[str, Any]:
        if not hasattr(self, "_data"):
            self._data = json.loads(self._inner.to_json())
        return self._data

    # Many programs want only the next two, and need not pay for converting the events.
    @property
    def current_status(self) -> StatusCode | None:
        """The status of the latest actual event that has one."""
        return _status(self._inner.current_status())

    @property
    def subject(self) -> Subject:
        """What is being tracked."""
        return Subject._wrap(json.loads(self._inner.subject_json()))

    @property
    def state(self) -> State:
        """Where the shipment stands, as a buyer would put it."""
        return State(self._inner.state())

    def to_json(self) -> str:
        """Its JSON, on one line."""
        return self._inner.to_json()

    def project(self, format: Format | str, **options: OptionValue) -> Projection:
        """Writes it in another format. `otep.format_options` lists each format's keywords."""
        texts = [(key, _option_text(value)) for key, value in options.items() if value is not None]
        document, media_type, ledger = self._inner.project(format, texts)
        accounts = parse_accounts(json.loads(ledger))
        return Projection(document, media_type, accounts.skipped, accounts.notices)

    def anonymized(self, *, text: bool = False) -> Timeline:
        """A copy to show to strangers. `text` keeps descriptions that you know to be clean."""
        return hold(self._inner.anonymized(text))

    def rows(self) -> list[dict[str, Any]]:
        """A flat dict for each event, as `pandas.DataFrame` and `polars.DataFrame` take them."""
        members = self._members()
        return [flatten(members, event) for event in members["events"]]

    def __repr__(self) -> str:
        label, count = self._inner.subject_label(), self._inner.event_count()
        return f"<Timeline {label}: {self.state}, {count} event{'' if count == 1 else 's'}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return self.from_json, (self.to_json(),)


def hold(inner: _native.Timeline) -> Timeline:
    """Wraps a timeline that is in Rust already."""
    timeline = object.__new__(Timeline)
    timeline._inner = inner
    return timeline


@lru_cache(maxsize=256)
def _status(code: str | None) -> StatusCode | None:
    return None if code is None else StatusCode(code)


def _option_text(value: OptionValue) -> str:
    """A value as `--set` spells it."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, Mapping):
        return ",".join(f"{line}:{quantity}" for line, quantity in value.items())
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(map(str, value))
    return str(value)


def merge(timelines: Iterable[Timeline], *, profiles: Definitions = ()) -> list[Timeline]:
    """Combines polls and sources into one timeline for each subject, with no repeated event."""
    held = []
    for timeline in timelines:
        if not isinstance(timeline, Timeline):
            raise TypeError(f"expected a Timeline; found {type(timeline).__name__}")
        held.append(timeline._inner)
    return [hold(inner) for inner in _native.merge(held, definition_texts(profiles))]
