"""NEP, the share of intervals that are extreme points, and the frequency that follows from it."""

from microhrv.compat import UNKNOWN, const, micropython, ptr16
from microhrv.fixed import zeros

# Slots of Nep's state.
_LAST = const(0)  # ms, the previous interval; 0 when there is none
_BEFORE_LAST = const(1)  # ms, the one before it; 0 when a break lies between them
_JUDGED = const(2)  # points in the window that have both neighbours
_EXTREMES = const(3)
_OLDEST = const(4)  # index into the ring
_SIZE = const(5)
_RING = const(6)  # for each point: bit 0 judged, bit 1 extreme

_FREQUENCY_INTERVALS = const(18)


class Nep:
    """NEP over the last `length` intervals. `value` is in 0.001, or None before the third interval.

    A point next to a break is left out of both the count and the divisor.
    """

    value: "int | None"

    def __init__(self, length: int = 20) -> None:
        if not 3 <= length <= 30000:
            raise ValueError("NEP needs a length of 3 to 30000 intervals")
        self._state = zeros("H", _RING + length - 2)
        self.reset()

    def reset(self) -> None:
        state = self._state
        for slot in range(len(state)):
            state[slot] = 0
        state[_SIZE] = len(state) - _RING
        self.value = None

    @micropython.viper
    def add(self, rr: int, linked: bool) -> object:
        """Take an interval of 250-2500 ms. `linked` is False when a beat is missing before it."""
        state = ptr16(self._state)
        last = state[_LAST] if linked else 0
        point = 0
        if last and state[_BEFORE_LAST]:
            point = 3 if (last - state[_BEFORE_LAST]) * (rr - last) < 0 else 1
        state[_BEFORE_LAST] = last
        state[_LAST] = rr
        at = state[_OLDEST]
        leaving = state[_RING + at]
        state[_RING + at] = point
        state[_OLDEST] = at + 1 if at + 1 < state[_SIZE] else 0
        judged = state[_JUDGED] + (point & 1) - (leaving & 1)
        state[_JUDGED] = judged
        state[_EXTREMES] += (point >> 1) - (leaving >> 1)
        if judged:
            self.value = (state[_EXTREMES] * 1000 + (judged >> 1)) // judged
        else:
            self.value = UNKNOWN


class NepFrequency:
    """NEP (HR - 2) / 120 over the last 18 intervals, as published. `value` is in mHz, or None."""

    value: "int | None"

    def __init__(self) -> None:
        self._nep = Nep(_FREQUENCY_INTERVALS)
        self._rates = zeros("H", _FREQUENCY_INTERVALS)  # 0.01 bpm, up to 24,000
        self.reset()

    def reset(self) -> None:
        self._nep.reset()
        self._count = self._next = self._total = 0
        self.value = None

    def add(self, rr: int, linked: bool) -> None:
        """Take an interval, as `Nep.add` does."""
        self._nep.add(rr, linked)
        rate = heart_rate(rr)
        at = self._next
        self._next = (at + 1) % _FREQUENCY_INTERVALS
        if self._count < _FREQUENCY_INTERVALS:
            self._count += 1
            self._total += rate
        else:
            self._total += rate - self._rates[at]
        self._rates[at] = rate
        nep = self._nep.value
        self.value = None if nep is None else (nep * (self._total // self._count - 200) + 6000) // 12000


def heart_rate(rr: int) -> int:
    """60000 / rr, in 0.01 bpm."""
    return (6_000_000 + (rr >> 1)) // rr
