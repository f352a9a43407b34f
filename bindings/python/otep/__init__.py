"""Read, validate, merge and convert parcel tracking data.

Start with `read`, which gives timelines, and `Timeline.project`, which writes other formats.
"""

from . import _codes, _model, _native
from ._calls import detect, format_options, validate
from ._code import Code
from ._codes import *
from ._error import Error
from ._model import *
from ._producer import Producer
from ._read import Reading, ReadOptions, read, stream
from ._results import (
    Accounts,
    Candidate,
    Finding,
    FormatOption,
    Notice,
    Projection,
    Report,
    Skip,
    UnknownCode,
)
from ._timeline import Timeline, merge

__version__ = _native.VERSION

__all__ = [
    "Accounts",
    "Candidate",
    "Code",
    "Error",
    "Finding",
    "FormatOption",
    "Notice",
    "Producer",
    "Projection",
    "ReadOptions",
    "Reading",
    "Report",
    "Skip",
    "Timeline",
    "UnknownCode",
    "detect",
    "format_options",
    "merge",
    "read",
    "stream",
    "validate",
]
__all__ += _codes.__all__
__all__ += _model.__all__

# A traceback then says `otep.Error`.
Error.__module__ = __name__
