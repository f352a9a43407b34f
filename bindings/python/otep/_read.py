"""Reading a document, or streaming a file of them."""

from __future__ import annotations

import json
from collections.abc import Iterator
from datetime import datetime, tzinfo
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Literal, TypedDict, cast
from zoneinfo import ZoneInfo

from . import _native
from ._codes import SourceFormat
from ._error import Error
from ._inputs import Definitions, Input, chunks, definition_texts, in_memory, refuse_file_name
from ._record import time_text
from ._results import Accounts, parse_accounts
from ._timeline import Timeline, hold

if TYPE_CHECKING:
    from typing_extensions import Unpack


class ReadOptions(TypedDict, total=False):
    """The keywords of `read` and `stream`."""

    source: SourceFormat | str | None
    """Read this source, rather than detecting one."""
    timezone: tzinfo | str | None
    """The zone of times that have no offset, such as `America/Toronto` or `+02:00`."""
    date_order: Literal["dmy", "mdy", "ymd"] | None
    """How to read a date such as `03/04/2026`."""
    tracking_number: str | None
    """The number for a document that names none."""
    observed_at: datetime | str | None
    """The time of the poll, for a status that has no time of its own."""
    raw: bool | None
    """Keep each scan in `source.raw`. It can hold personal data."""
    forecasts: bool | None
    """Keep the plans and estimates of OTM and X12 as events."""
    crosswalks: Definitions | None
    """Rules or sources of your own. The last is tried first."""
    profiles: Definitions | None
    """Profiles of your own."""
    otm_resource: str | None
    """What an OTM document holds, such as `trips`, if its members do not show it."""
    encoding: str | None
    """The encoding of bytes that are not Unicode, in place of a guess."""
    sheet: str | int | None
    """The sheet of a workbook: a name, or a number counted from 1."""
    max_document_bytes: int | None
    """The size of the largest document. The default is 64 MiB."""
    max_events: int | None
    """The events of the longest timeline. The default is 200,000."""


class Reading:
    """The timelines of an input, what failed beside them, and where every scan went."""

    __slots__ = ("timelines", "_inner", "_details")

    timelines: list[Timeline]
    """A timeline for each shipment that could be read."""
    _details: tuple[list[Error], Accounts, SourceFormat | None] | None

    def __init__(self, inner: _native.Reading) -> None:
        self.timelines = []
        for held in inner.take_timelines():
            self.timelines.append(hold(held))
        self._inner = inner
        self._details = None

    def _convert(self) -> tuple[list[Error], Accounts, SourceFormat | None]:
        if self._details is None:
            accounts = parse_accounts(json.loads(self._inner.accounts_json()))
            source = self._inner.source()
            self._details = self._inner.errors(), accounts, SourceFormat(source) if source else None
        return self._details

    @property
    def errors(self) -> list[Error]:
        """What failed, such as a number that the carrier did not find."""
        return self._convert()[0]

    @property
    def accounts(self) -> Accounts:
        """The counts, the skipped scans, the notices and the unknown codes."""
        return self._convert()[1]

    @property
    def source(self) -> SourceFormat | None:
        """The format of the first document."""
        return self._convert()[2]

    def rows(self) -> list[dict[str, Any]]:
        """The rows of all its timelines."""
        return [row for timeline in self.timelines for row in timeline.rows()]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Reading):
            return NotImplemented
        return self.__getstate__() == other.__getstate__()

    def __repr__(self) -> str:
        return f"<Reading of {self.source}: timelines={self.timelines}, errors={self.errors}>"

    def __getstate__(self) -> tuple[Any, ...]:
        return self.timelines, self._convert()

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self.timelines, self._details = state


def read(data: Input, **options: Unpack[ReadOptions]) -> Reading:
    """Reads a carrier's reply, a standard's document, a table, EDI or untidy OTEP.

    It raises `Error` if nothing could be read. When only a part fails, the rest is returned and
    the failure is in `Reading.errors`.
    """
    reader = _reader(options) if options else _DEFAULT_READER
    held = in_memory(data)
    inner = reader.read_json(held[0]) if held else None
    if inner is None:
        with chunks(data) as (next_chunk, is_decoded):
            inner = reader.stream(next_chunk, is_decoded).read_rest()
    reading = Reading(inner)
    if not reading.timelines and reading.errors:
        refuse_file_name(data)
        raise reading.errors[0]
    return reading


def stream(data: Input, **options: Unpack[ReadOptions]) -> Iterator[Reading]:
    """Reads a file of any size, and gives a `Reading` for each of its documents in turn.

    A document that cannot be read has only `errors`, and does not cost those after it.
    """
    return _readings(_reader(options), data)


def _readings(reader: _native.Reader, data: Input) -> Iterator[Reading]:
    with chunks(data) as (next_chunk, is_decoded):
        documents = reader.stream(next_chunk, is_decoded)
        while (inner := documents.read_next()) is not None:
            yield Reading(inner)


def _reader(options: ReadOptions) -> _native.Reader:
    # Making a reader costs about as much as reading a reply. One that is made from a path or a
    # dict is not kept, because those can change.
    for value in options.values():
        if not isinstance(value, (str, int, ZoneInfo)):
            return _new_reader(options)
    return _kept_reader(tuple(options.items()))


@lru_cache(maxsize=32)
def _kept_reader(options: tuple[tuple[str, object], ...]) -> _native.Reader:
    return _new_reader(cast(ReadOptions, dict(options)))


def _new_reader(options: ReadOptions) -> _native.Reader:
    settings = {**_NO_OPTIONS, **options}
    if len(settings) > len(_NO_OPTIONS):
        unknown = next(key for key in options if key not in _NO_OPTIONS)
        raise TypeError(f"unknown keyword `{unknown}`; use {', '.join(_NO_OPTIONS)}")
    crosswalks, profiles = options.get("crosswalks"), options.get("profiles")
    settings["crosswalks"] = [] if crosswalks is None else definition_texts(crosswalks)
    settings["profiles"] = [] if profiles is None else definition_texts(profiles)
    if isinstance(zone := options.get("timezone"), tzinfo):
        # A zone whose offset changes has none without a date, and prints as its name.
        offset = zone.utcoffset(None)
        settings["timezone"] = str(zone) if offset is None else _offset_text(zone)
    if (time := options.get("observed_at")) is not None:
        settings["observed_at"] = time_text(time)
    if (sheet := options.get("sheet")) is not None:
        settings["sheet"] = str(sheet)
    return _native.Reader(settings)


def _offset_text(zone: tzinfo) -> str:
    return datetime(2000, 1, 1, tzinfo=zone).isoformat()[len("2000-01-01T00:00:00") :]


_NO_OPTIONS: dict[str, object] = dict.fromkeys(ReadOptions.__annotations__)
_DEFAULT_READER = _reader({})
