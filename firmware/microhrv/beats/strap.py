"""Turn the Heart Rate Measurement packets of a chest strap into beats and gaps. Knows no radio."""

from microhrv.beats.strap_clock import StrapClock
from microhrv.compat import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_WIDE_RATE = const(0x01)
_CONTACT = const(0x02)
_SENSES_CONTACT = const(0x04)
_HAS_ENERGY = const(0x08)
_HAS_INTERVALS = const(0x10)

_LONGEST_MS = const(3500)
_BARE_PACKETS = const(20)  # so many in a row with a heart rate and no interval
_SMOOTH_BEATS = const(60)  # so many in a row that no heart would give
_UNIT_TEST_MS = const(150_000)  # over which 1024 and 1000 a second differ by 3.6 s
_END_MS = const(15_000)  # at each end of that, in which the most punctual packet is looked for


class StrapDecoder:
    """Call `advance` as the local clock runs, and `feed` with each packet when the clock has reached it."""

    def __init__(self, sink: "Any", say: "Callable[[str, str], object]") -> None:
        self.contact: bool | None = None  # None when the strap does not say
        self.malformed = 0  # packets dropped, up to 2^29
        self.has_intervals = False  # since the link came up
        self._say = say
        self._clock = StrapClock(sink)
        self._clock.drift_shift = 5  # until the unit is known, since ms read as 1/1024 s run 2.4 % slow
        self._units = 1024  # in a second
        self._contradicted = False  # by the last test
        self._bare = self._smooth = self._previous = 0
        # The test of the unit: the clock's time and the strap's, and the least lag in ms at each end.
        # All stay within +-2^19.
        self._test_ms = self._test_units = self._first_lag = self._last_lag = 0
        self._breaks = -1

    def advance(self, ms: int) -> None:
        """`ms` have passed. Call it several times a second, with or without a strap."""
        self._test_ms = min(self._test_ms + ms, 2 * _UNIT_TEST_MS)
        self._clock.advance(ms)

    def disconnect(self) -> None:
        self.contact = None
        self.has_intervals = False
        self._bare = 0
        self._clock.interrupt()

    def feed(self, packet: bytes) -> None:
        size = len(packet)
        flags = packet[0] if size else 0
        start = (3 if flags & _WIDE_RATE else 2) + (2 if flags & _HAS_ENERGY else 0)
        if size < start or (flags & _HAS_INTERVALS and (size - start) & 1):
            self._drop()
            return
        bpm = packet[1] | packet[2] << 8 if flags & _WIDE_RATE else packet[1]
        contact = bool(flags & _CONTACT) if flags & _SENSES_CONTACT else None
        if contact != self.contact and (contact is False or self.contact is False):
            self._say("strap_contact", "the strap is off the skin" if contact is False else "the strap is on")
        self.contact = contact
        if contact is False or not bpm:
            # Straps go on sending numbers when nobody wears them.
            self._clock.interrupt()
            return
        end = size if flags & _HAS_INTERVALS else start
        total = 0
        for at in range(start, end, 2):
            total += self._interval(packet[at] | packet[at + 1] << 8, bpm)
        # A packet of zeros may stand for no beat or for a missed one. Like a silence, the clock tells which.
        if total or end == start:
            self._clock.end_packet()
        self._count_bare(total)
        if total:
            self._test_unit(total)

    def _drop(self) -> None:
        count = self.malformed = min(self.malformed + 1, 1 << 29)
        if count & (count - 1) == 0 and count < 1 << 29:
            self._say("strap_malformed", "malformed packets dropped so far: %d" % count)

    def _interval(self, units: int, bpm: int) -> int:
        """Gives the units that were usable."""
        # Each is rounded alone. Carrying the remainder would turn equal intervals into extreme points.
        ms = (units * 1000 + self._units // 2) // self._units
        if ms > _LONGEST_MS:
            self._clock.interrupt()
            return 0
        if ms:
            self._clock.add(ms, not self._is_smoothed(units, bpm))
        return units

    def _is_smoothed(self, units: int, bpm: int) -> bool:
        """Optical bands work intervals out from their averaged heart rate. Those hold no variability."""
        from_rate = abs(units - 61_440 // bpm) <= 1 or abs(units - 60_000 // bpm) <= 1
        flat = abs(units - self._previous) <= 3 and units > 600
        self._previous = units
        if not (from_rate or flat):
            self._smooth = 0
        elif self._smooth < _SMOOTH_BEATS:
            self._smooth += 1
            if self._smooth == _SMOOTH_BEATS:
                self._say("strap_smoothed", "this band smooths its intervals, so it gives no HRV")
        return self._smooth == _SMOOTH_BEATS

    def _count_bare(self, total: int) -> None:
        if total:
            self.has_intervals = True
            self._bare = 0
        elif self._bare < _BARE_PACKETS:
            self._bare += 1
            if self._bare == _BARE_PACKETS:
                self._say(
                    "strap_no_intervals", "this band sends a heart rate but no intervals: use a chest strap"
                )

    def _test_unit(self, total: int) -> None:
        clock = self._clock
        self._test_units += total
        if clock.breaks == self._breaks:
            lag = self._test_ms - self._test_units * 1000 // self._units
            if self._test_ms < _END_MS:
                self._first_lag = min(self._first_lag, lag)
            self._last_lag = lag if self._test_ms < _UNIT_TEST_MS else min(self._last_lag, lag)
            if self._test_ms < _UNIT_TEST_MS + _END_MS:
                return
            measured = self._units - (self._last_lag - self._first_lag) * self._units // _UNIT_TEST_MS
            other = 2024 - self._units
            if abs(measured - self._units) <= 9:
                clock.drift_shift = 9
            # Twice, because a few beats that went missing unseen look the same.
            elif abs(measured - other) <= 9 and self._contradicted:
                self._units = other
                clock.interrupt()
                self._say("strap_units", "this band counts %d to the second; corrected from here on" % other)
            self._contradicted = abs(measured - 2024 + self._units) <= 9
        self._breaks = clock.breaks
        self._test_ms = self._test_units = self._first_lag = 0
