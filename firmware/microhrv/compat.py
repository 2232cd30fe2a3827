"""The names viper code needs, on MicroPython and on CPython alike."""

import sys

__all__ = ("TYPE_CHECKING", "UNKNOWN", "WIDE", "const", "micropython", "ptr8", "ptr16", "ptr32")

TYPE_CHECKING = False

# Viper stores a literal None to an attribute as 0. It leaves this one as it is.
UNKNOWN = None

if TYPE_CHECKING or sys.implementation.name != "micropython":
    from microhrv._cpython import const, micropython, ptr8, ptr16, ptr32

    WIDE = 0
else:
    import micropython
    from micropython import const

    # The compiler knows these casts by name; they only have to be importable.
    ptr8 = ptr16 = ptr32 = None

    # 64-bit viper loads a ptr32 item unsigned. `item << WIDE >> WIDE` restores its sign everywhere.
    WIDE = 32 if sys.maxsize >> 31 else 0
