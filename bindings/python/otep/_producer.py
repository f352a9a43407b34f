"""Building a conformant timeline from your own events."""

from __future__ import annotations

from datetime import datetime
from typing import Any

from . import _native
from ._codes import SourceType, StatusCode
from ._inputs import Definition, whole_text
from ._model import Event, Source, Subject
from ._record import time_text
from ._timeline import Timeline, hold


class Producer:
    """Keeps a timeline conformant while events are added to it, in any order."""

    def __init__(
        self,
        subject: Timeline | Subject | str,
        source: Source | SourceType | str = SourceType.SELF_DELIVERY,
        profile: Definition | None = None,
    ) -> None:
        """Starts on a tracking number or a subject, or goes on from a timeline that you stored."""
        if isinstance(subject, str):
            subject = Subject(tracking_number=subject)
        timeline = subject if isinstance(subject, Timeline) else Timeline(subject=subject)
        self._source = source if isinstance(source, Source) else Source(type=source)
        self._profile = None if profile is None else whole_text(profile)
        self._inner = _native.Producer(timeline._inner, self._source.to_json(), self._profile)

    def record(self, status: StatusCode | str, at: datetime | str, **members: Any) -> Producer:
        """Adds an event from this producer's source. The keywords are those of `Event`."""
        members.setdefault("source", self._source)
        return self.push(Event(occurred_at=at, status_code=status, **members))

    def observe(self, status: StatusCode | str, at: datetime | str) -> Producer:
        """Adds what a poll of a status-only source showed, if the status has changed."""
        self._inner.observe(status, time_text(at))
        return self

    def push(self, event: Event) -> Producer:
        """Adds an event in its place.

        It raises `Error` of the kind `invalid` if the event breaks a rule, and `closed` if it
        follows a terminal status and has no `reopen`. The timeline is then as it was.
        """
        self._inner.push(event.to_json())
        return self

    @property
    def timeline(self) -> Timeline:
        """The timeline so far."""
        return hold(self._inner.timeline())

    def __repr__(self) -> str:
        return f"<Producer of {self.timeline!r}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Producer, (self.timeline, self._source, self._profile)
