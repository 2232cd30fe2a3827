"""Stand-ins that let CPython run viper kernels as plain Python. Never installed on a board."""

from collections.abc import Callable
from typing import Any, Protocol, TypeVar

_Value = TypeVar("_Value")
_Function = TypeVar("_Function", bound=Callable[..., Any])


class Pointer(Protocol):
    def __getitem__(self, index: int, /) -> int: ...
    def __setitem__(self, index: int, value: int, /) -> None: ...


def const(value: _Value) -> _Value:
    return value


def ptr32(buffer: Any) -> Pointer:
    """An array indexes as a pointer does, and also raises on an overflow or an overrun."""
    return buffer


ptr8 = ptr16 = ptr32


class micropython:
    @staticmethod
    def viper(function: _Function) -> _Function:
        return function

    native = viper
