"""One flash a beat while the signal is good, and a steady rhythm of its own while it is not."""

from microhrv.compat import TYPE_CHECKING, const

if TYPE_CHECKING:
    from typing import Any

    from machine import Pin

_TICKS = const(0x3FFFFFFF)

# A rhythm has one bit for each 100 ms, lowest first. Its highest set bit only marks the end.
_DARK = const(0b1)
_BEAT = const(0b11)
_POOR = const(1 << 20 | 0b10101)
_NONE = const(1 << 29 | 0b11111)
# Changing mode is answered with one, two or three long blinks between pauses.
_DAY = const(1 << 14 | 0b1111 << 5)
_SLEEP = const(1 << 21 | 0b11110001111 << 5)
_TILT = const(1 << 28 | 0b111100011110001111 << 5)


class Led:
    def __init__(self, pin: "Pin") -> None:
        self._output = pin.value
        self._state = _NONE  # the rhythm of the signal quality; 0 while it is good
        self._rhythm = _NONE  # the one being shown; 0 for none
        self._since = -1  # ticks; -1 until a poll starts the rhythm
        self._level = -1

    def on_record(self, record: "Any") -> None:
        kind = record.TYPE
        if kind == "beat":
            if record.ok and self._rhythm <= _DARK:
                self._rhythm = _BEAT
            return
        if kind == "signal":
            kind = record.quality
            self._state = 0 if kind == "good" else _POOR if kind == "poor" else _NONE
            self._rhythm = self._state or _DARK
        elif kind == "mode":
            kind = record.mode
            self._rhythm = _DAY if kind == "day" else _SLEEP if kind == "sleep" else _TILT
        else:
            return
        self._since = -1

    def poll(self, now_ms: int) -> None:
        if not self._rhythm:
            return
        if self._since < 0:
            self._since = now_ms
        left = self._rhythm >> min((now_ms - self._since & _TICKS) // 100, 29)
        if left <= 1:
            self._rhythm = self._state
            self._since = -1
            left = 0
        # The Pico W's LED hangs off the radio chip, where each write is a bus transfer.
        if left & 1 != self._level:
            self._level = left & 1
            self._output(left & 1)
