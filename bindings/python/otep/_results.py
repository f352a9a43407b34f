"""What the calls say about their work."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from ._codes import StatusCode
from ._record import parse_timestamp


@dataclass(frozen=True)
class Skip:
    """An event that was left out, and why."""

    stage: str
    subject: str | None
    index: int
    occurred_at: datetime | None
    status_code: StatusCode | None
    reason: str


@dataclass(frozen=True)
class Notice:
    """Something that was assumed or repaired."""

    kind: str
    subject: str | None
    message: str

    def __str__(self) -> str:
        return f"{self.subject}: {self.message}" if self.subject else self.message


@dataclass(frozen=True)
class UnknownCode:
    """A source's code that no rule knows. Its scans are kept, with no status."""

    crosswalk: str
    code: str
    fields: dict[str, str]
    count: int


@dataclass(frozen=True)
class Accounts:
    """Where every scan went."""

    timelines: int
    events_read: int
    events_kept: int
    set_aside: int
    duplicates: int
    uncoded: int
    snapshots: int
    skipped: list[Skip]
    notices: list[Notice]
    unknown_codes: list[UnknownCode]


@dataclass(frozen=True)
class Projection:
    """A timeline in another format."""

    document: str
    media_type: str
    skipped: list[Skip]
    """The events that the format has no place for."""
    notices: list[Notice]


@dataclass(frozen=True)
class FormatOption:
    """A keyword that `Timeline.project` takes for a format."""

    key: str
    about: str
    required: bool


@dataclass(frozen=True)
class Finding:
    """A rule that a document breaks, and where."""

    rule: str
    path: str
    pointer: str
    section: str
    message: str


@dataclass(frozen=True)
class Report:
    """The verdict on a document. It is true if the document is conformant."""

    conformant: bool
    errors: list[Finding]
    warnings: list[Finding]

    def __bool__(self) -> bool:
        return self.conformant


@dataclass(frozen=True)
class Candidate:
    """A carrier that a tracking number could belong to."""

    carrier: str
    name: str
    format: str
    check: str
    """What its check digit showed."""
    number: str
    source: str | None
    """The source whose API tracks it."""
    tracking_url: str | None


def parse_accounts(data: dict[str, Any]) -> Accounts:
    data["skipped"] = [_parse_skip(skip) for skip in data["skipped"]]
    data["notices"] = [Notice(**notice) for notice in data["notices"]]
    data["unknown_codes"] = [UnknownCode(**code) for code in data["unknown_codes"]]
    return Accounts(**data)


def _parse_skip(data: dict[str, Any]) -> Skip:
    if data["occurred_at"] is not None:
        data["occurred_at"] = parse_timestamp(data["occurred_at"])
    if data["status_code"] is not None:
        data["status_code"] = StatusCode(data["status_code"])
    return Skip(**data)


def parse_report(data: dict[str, Any]) -> Report:
    errors = [Finding(**finding) for finding in data["errors"]]
    warnings = [Finding(**finding) for finding in data["warnings"]]
    return Report(data["conformant"], errors, warnings)
