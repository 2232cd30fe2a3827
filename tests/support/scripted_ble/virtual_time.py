"""Scripted time for MicroPython's asyncio: waiting costs nothing, and ticks wrap as a board's do."""

import asyncio
import heapq
import sys
import time

_TICKS = (1 << 30) - 1
_WRAP_MS = 25_000


class _Clock:
    """Also stands in for the `time` module."""

    def __init__(self):
        self.now = 0
        self._due = []
        self._count = 0

    def ticks_ms(self):
        return self.now - _WRAP_MS & _TICKS

    def ticks_diff(self, later, earlier):
        return (later - earlier + (1 << 29) & _TICKS) - (1 << 29)

    def after(self, ms, action, *arguments):
        self._count += 1
        heapq.heappush(self._due, (self.now + ms, self._count, action, arguments))

    def stall(self, ms):
        """A flash write: nothing runs, and what fell due meanwhile comes all at once."""
        self.now += ms

    def _wait(self, ms):
        end = self.now + ms
        if self._due and self._due[0][0] <= end:
            end = max(self.now, self._due[0][0])
        self.now = end
        while self._due and self._due[0][0] <= self.now:
            _, _, action, arguments = heapq.heappop(self._due)
            action(*arguments)


clock = _Clock()
sys.modules["time"] = clock

# asyncio's C code stamps a task that is ready with the real time, which therefore must lie in the past.
_START = time.ticks_ms() + 10**8
asyncio.core.ticks = lambda: _START + clock.now


def _wait_io_event(queue, ms):
    def flagged():
        return any(entry[2].state for entry in queue.map.values())

    clock._wait(0 if flagged() else 1000 if ms < 0 else ms)
    if flagged():  # a poll that finds nothing would sleep in real time
        _poll(queue, 0)


_poll = asyncio.core.IOQueue.wait_io_event
asyncio.core.IOQueue.wait_io_event = _wait_io_event
