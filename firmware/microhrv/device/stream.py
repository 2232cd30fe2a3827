"""Lines to and from the serial port, without ever waiting for the host."""

import io
import select
import sys
from time import sleep_ms, ticks_diff, ticks_ms

from microhrv.compat import TYPE_CHECKING, const

if TYPE_CHECKING:
    from typing import Any

    from microhrv.records import Record

# A poll tells only that one byte fits. USB drains its buffer a packet at a time, so if all that we
# write is whole packets, then room for one byte is room for a packet. Lines are padded to suit.
_PACKET = const(64)
_PADDING = b"                                                               \r\n"
_BURST = const(2)  # packets at once: what an ESP32's UART takes without waiting
_BLOCKED_MS = const(100)
_MUTE_MS = const(300_000)
_LONGEST_COMMAND = const(24)


class Stream:
    def __init__(self) -> None:
        self.dropped = 0  # lines, modulo 2^29
        self.limit = 2048  # bytes in the queue beyond which no line is begun
        self._queue: Any = io.StringIO(512)  # type: ignore[arg-type]
        self._start = self._end = 0  # of what is still to be sent
        self._packet = bytearray(_PACKET)
        self._muted_at: Any = None  # ticks
        self._typed = ""
        self._output = select.poll()
        self._output.register(sys.stdout, select.POLLOUT)
        self._input = select.poll()
        self._input.register(sys.stdin, select.POLLIN)

    def write(self, line: "str | Record") -> None:
        """Queue a line, or drop all of it."""
        if self._end > self.limit or self._muted_at is not None:
            self.dropped = self.dropped + 1 & 0x1FFFFFFF
            return
        queue = self._queue
        queue.seek(self._end)
        if isinstance(line, str):
            queue.write(line)
        else:
            line.write_json(queue)
        queue.write(_PADDING, (queue.tell() + 1) % _PACKET, _PACKET + 1)
        self._end = queue.tell()

    def pump(self) -> bool:
        """Send a little. True when the host is reading and there is more."""
        if not self._end:
            return False
        began = ticks_ms()
        for burst in range(_BURST):
            # Unlike poll, ipoll allocates nothing.
            if not any(self._output.ipoll(0)):
                return burst > 0
            self._queue.seek(self._start)
            self._start += self._queue.readinto(self._packet)
            sys.stdout.buffer.write(self._packet)
            # An ESP32 always says that there is room, and then waits, and cuts the packet short.
            blocked = ticks_diff(ticks_ms(), began) > _BLOCKED_MS
            if blocked:
                self._muted_at = began
            if blocked or self._start == self._end:
                self._start = self._end = 0
                return False
        return True

    def drain(self) -> None:
        """Send what is queued, unless the host stays away for half a second."""
        for _ in range(100):
            while self.pump():
                pass
            if not self._end:
                return
            sleep_ms(5)

    def read(self) -> "str | None":
        """A line that the host has finished typing. Any sign of life from it ends a silence."""
        if self._muted_at is not None:
            if any(self._input.ipoll(0)) or ticks_diff(ticks_ms(), self._muted_at) > _MUTE_MS:
                self._muted_at = None
                self.write("")  # ends the line that was cut
        for _ in range(_PACKET):
            if not any(self._input.ipoll(0)):
                break
            byte = sys.stdin.buffer.read(1)
            if byte in (b"\r", b"\n") and self._typed:
                line, self._typed = self._typed, ""
                return line
            if b" " <= byte <= b"~" and len(self._typed) < _LONGEST_COMMAND:
                self._typed += byte.decode()
        return None
