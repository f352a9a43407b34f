"""The one exception of the package."""

from __future__ import annotations

from collections.abc import Iterable


class Error(Exception):
    """What went wrong, where, and what to do about it. Match on `kind`, not on the wording."""

    def __init__(
        self,
        message: str,
        kind: str,
        remedy: str | None = None,
        subject: str | None = None,
        position: tuple[int, int] | None = None,
        missing_options: Iterable[str] = (),
    ) -> None:
        self.message = message
        """The message, without the position."""
        self.kind = kind
        """The kind of fault, such as `syntax`, `carrier` or `missing_option`."""
        self.remedy = remedy
        """The setting that would mend it, such as `time_zone`."""
        self.subject = subject
        """The shipment that it is about: most often its tracking number."""
        self.position = position
        """The line and column in the input, counted from 1."""
        self.missing_options = tuple(missing_options)
        """The options that a format needs and was not given."""
        super().__init__(message, kind, remedy, subject, position, self.missing_options)

    def __str__(self) -> str:
        if self.position is None:
            return self.message
        line, column = self.position
        return f"line {line}, column {column}: {self.message}"

    def __repr__(self) -> str:
        return f"Error({str(self)!r}, kind={self.kind!r})"

    def __eq__(self, other: object) -> bool:
        return self.args == other.args if isinstance(other, Error) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.args)
