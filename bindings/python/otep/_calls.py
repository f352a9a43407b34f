"""The calls that need no timeline."""

from __future__ import annotations

import json

from . import _native
from ._codes import Format
from ._inputs import Definitions, Input, definition_texts, whole_text
from ._results import Candidate, FormatOption, Report, parse_report


def validate(data: Input, *, profiles: Definitions = ()) -> Report:
    """Judges one OTEP document or `Timeline`, and reports every fault in it."""
    return parse_report(json.loads(_native.validate(whole_text(data), definition_texts(profiles))))


def detect(number: str) -> list[Candidate]:
    """The carriers that a tracking number could belong to, the likeliest first."""
    return [Candidate(**candidate) for candidate in json.loads(_native.detect(number))]


def format_options(format: Format | str) -> list[FormatOption]:
    """The keywords that `Timeline.project` takes for a format, the required ones first."""
    return [FormatOption(*option) for option in _native.format_options(format)]
