"""What the calls take as a document, a crosswalk or a profile."""

from __future__ import annotations

import io
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import IO, Any, TypeAlias

from . import _native
from ._error import Error
from ._record import Record, dump

Input: TypeAlias = (
    "str | bytes | bytearray | memoryview | os.PathLike[str] | IO[bytes] | IO[str]"
    " | io.BufferedIOBase | Mapping[str, Any] | list[Any] | Record"
)
"""Text, bytes, a path, an open file, or parsed JSON. A `str` is never a file's name."""

Definition: TypeAlias = "str | bytes | os.PathLike[str] | Mapping[str, Any]"
"""A crosswalk or a profile: its JSON, parsed or not, or its path. A built-in profile has a name."""

Definitions: TypeAlias = "Definition | Iterable[Definition]"

_CHUNK = 256 * 1024


def in_memory(data: Input) -> tuple[bytes, bool] | None:
    """The bytes of what is not a file, and whether they were text before."""
    if isinstance(data, str):
        return data.encode("utf-8", "replace"), True
    if isinstance(data, (bytes, bytearray, memoryview)):
        return bytes(data), False
    if isinstance(data, (Mapping, list, Record)):
        return dump(data).encode("utf-8", "replace"), True
    return None


@contextmanager
def chunks(data: Input) -> Iterator[tuple[Callable[[], bytes], bool]]:
    """A function for the next bytes, and whether they were text. It closes only what it opened."""
    if held := in_memory(data):
        yield _chunk_reader(io.BytesIO(held[0])), held[1]
    elif isinstance(data, os.PathLike):
        with open(data, "rb") as file:
            yield _chunk_reader(file), False
    elif hasattr(data, "read"):
        yield _chunk_reader(data), isinstance(data.read(0), str)
    else:
        found = type(data).__name__
        raise TypeError(f"expected text, bytes, a path, an open file or parsed JSON; found {found}")


def _chunk_reader(file: Any) -> Callable[[], bytes]:
    # `read1` gives what a pipe has now, where `read` would wait for a whole chunk.
    read = getattr(file, "read1", file.read)

    def next_chunk() -> bytes:
        chunk = read(_CHUNK)
        return chunk.encode("utf-8", "replace") if isinstance(chunk, str) else bytes(chunk)

    return next_chunk


def whole_text(data: Input) -> str:
    """All of an input, unpacked and decoded."""
    refuse_file_name(data)
    with chunks(data) as (next_chunk, is_decoded):
        content = b"".join(iter(next_chunk, b""))
    return content.decode() if is_decoded else _native.decode(content)


def definition_texts(definitions: Definitions) -> list[str]:
    """The text of one crosswalk or profile, or of several."""
    if isinstance(definitions, (str, bytes, os.PathLike, Mapping)):
        return [whole_text(definitions)]
    return [whole_text(definition) for definition in definitions]


def refuse_file_name(data: object) -> None:
    """Raises for text that was most likely meant as a path."""
    if isinstance(data, str) and len(data) < 1024 and "." in data and os.path.isfile(data):
        message = f"`{data}` was taken as text; to read that file, give a `pathlib.Path`"
        raise Error(message, "syntax")
