"""The base of the enums."""

from __future__ import annotations

from enum import Enum
from typing import Any, TypeVar

_C = TypeVar("_C", bound="Code")


class Code(str, Enum):
    """A code, which is equal to its text. One that the codebook lacks is kept as it is."""

    _description: str | None

    def __new__(cls: type[_C], value: str, description: str | None = None) -> _C:
        code = str.__new__(cls, value)
        code._value_ = value
        code._description = description
        return code

    @classmethod
    def _missing_(cls, value: object) -> Code | None:
        if not isinstance(value, str):
            return None
        # It is not added to the enum, so that input cannot make the list grow.
        code = str.__new__(cls, value)
        code._name_ = code._value_ = str(value)
        code._description = None
        return code

    @property
    def description(self) -> str | None:
        """What the codebook says that it means."""
        return self._description

    @property
    def is_listed(self) -> bool:
        """Whether the codebook lists it."""
        return self._description is not None

    def __str__(self) -> str:
        return str.__str__(self)

    def __hash__(self) -> int:
        return str.__hash__(self)

    def __repr__(self) -> str:
        enum = type(self).__name__
        return f"{enum}.{self._name_}" if self.is_listed else f"{enum}({self._value_!r})"

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return type(self), (self._value_,)
