"""Find the beats in a pulse wave, each at the steepest point of its upstroke.

Every threshold is a share of the wave's own recent upstrokes. A beat is reported about 0.9 s late.
"""

from array import array

from microhrv.beats.pulse_trust import Trust
from microhrv.beats.pulse_wave import Wave
from microhrv.compat import TYPE_CHECKING, const

if TYPE_CHECKING:
    from typing import Any

_TICK_MS = const(20)
_TICK_HZ = const(50)
_RING = const(256)
_HIGHEST = const(32767)  # no peak is enough, so Wave.peak gives the highest

# In ticks.
_AHEAD = const(22)  # of slope after a beat that judging it needs
_UNSETTLED = const(39)  # the slope's delay, and _AHEAD
_PADDING = const(48)
_REFRACTORY = const(12)
_PATIENCE = const(130)  # holds a beat at any rate
_ECHO = const(20)  # holds the dicrotic wave
_EDGE = const(5)  # from the steepest point to the foot, and to the top

_FAINTEST = const(4)  # slope; less is rounding
_RESTING_MS = const(1000)
_ALIKE = const(71)  # mismatch
_TURN = const(15)  # of the lean


class PulseDetector:
    """Takes samples at 50-250 Hz, and calls `sink.beat(ms, trusted, height, level)` and `sink.gap(ms)`."""

    def __init__(self, rate_hz: int, sink: "Any") -> None:
        if not 50 <= rate_hz <= 250:
            raise ValueError("a pulse needs 50-250 Hz")
        self._sink = sink
        self._wave = Wave(rate_hz)
        self._trust = Trust()
        self._edge = array("H", (0,))  # the first or the latest sample
        self._time = 0  # ms on the wave's clock that the sink has reached, below 2^14; 0 before any sample
        self._rest = 0  # ms / rate that the sink is still owed
        self._cursor = 0  # the next tick to search
        self._sign = 1  # -1 when the upstroke points down
        self._lean = 0  # by how much upstrokes beat downstrokes, within +-300
        self._envelope = 0  # slope of recent upstrokes; 0 when it must be measured anew
        self._last = 0  # slope of the previous beat; 0 after a gap
        self._period = 800  # ms
        self._height = self._level = 0  # running means, in counts / 16, within +-2^20

    def feed(self, samples: "array[int]", count: int) -> None:
        """Take the first `count` samples, each 0-65535."""
        wave = self._wave
        at = 0
        while at < count:
            if not self._time:
                # As if the first sample had always been, so that the filters start without a jolt.
                wave.add(samples, 0, 1, _PADDING * wave.rate)
                self._cursor = wave.head + 2
                self._time = self._position()
            # A second at a time, so that the ring keeps what the search has yet to read.
            stop = min(at + wave.rate, count)
            wave.add(samples, at, stop, _TICK_HZ)
            self._edge[0] = samples[stop - 1]
            self._search(wave.head - _UNSETTLED, False)
            at = stop

    def skip(self, count: int) -> None:
        """`count` samples were lost. Reports the beats held back, and then a gap up to the next sample."""
        wave = self._wave
        rate = wave.rate
        ms = count // rate * 1000
        rest = self._rest + count % rate * 1000 + wave.phase * _TICK_MS
        if self._time:
            end = self._position()
            # The wave's clock may be wound back during the search, but the head goes with it.
            wave.add(self._edge, 0, 1, _PADDING * rate - wave.phase)
            end -= wave.head * _TICK_MS
            self._search(wave.head - _PADDING - _EDGE, True)
            ms += end + wave.head * _TICK_MS - self._time
        wave.head &= _RING - 1
        self._time = self._last = self._envelope = 0
        self._rest = rest % rate
        self._sink.gap(ms + rest // rate)

    def finish(self) -> None:
        """End the recording."""
        self.skip(0)

    def _position(self) -> int:
        """Where the input's whole ticks end on the wave's clock, in ms. A sample is its period's middle."""
        return self._wave.head * _TICK_MS + _TICK_MS // 2 + 500 // self._wave.rate

    def _search(self, end: int, ending: bool) -> None:
        """Find the beats before the tick `end`."""
        wave = self._wave
        while self._cursor < end:
            if self._time > 2 * _RING * _TICK_MS:
                self._time -= _RING * _TICK_MS
                self._cursor -= _RING
                wave.head -= _RING
                end -= _RING
            limit = self._time // _TICK_MS + _PATIENCE
            stop = min(end, limit)
            if not self._envelope:
                if end < limit and not ending:
                    return
                self._measure(stop)
            last = self._last
            floor = (self._envelope * 13 >> 6 if last else self._envelope >> 1) + _FAINTEST
            time = wave.peak(self._cursor, stop, self._sign, floor)
            strength = wave.strength
            if strength > floor:
                at = (time + _TICK_MS // 2) // _TICK_MS
                self._cursor = at + 1
                # So soon, only a peak nearly as steep as the last beat is not its dicrotic wave.
                if (time - self._time) * 64 < self._period * 37 and strength * 64 < min(
                    last, self._envelope
                ) * 54:
                    continue
                # A ripple just before an upstroke is no beat either.
                wave.peak(at + 1, at + min(self._period // 36, _AHEAD), self._sign, _HIGHEST)
                if wave.strength * 39 <= strength * 64:
                    self._cursor = at + _REFRACTORY
                    self._beat(time, at, strength)
            elif stop < limit:
                self._cursor = stop
            else:
                # Go back and look again, for a pulse that may have become much weaker.
                ms = _ECHO * _TICK_MS if last else 1000
                self._time += ms
                self._cursor = self._time // _TICK_MS + 2
                self._last = self._envelope = 0
                self._sink.gap(ms)

    def _measure(self, stop: int) -> None:
        """Take the envelope from the ticks up to `stop`, and the polarity too if it is not known."""
        wave = self._wave
        wave.peak(self._cursor, stop, -self._sign, _HIGHEST)
        fall = wave.strength
        wave.peak(self._cursor, stop, self._sign, _HIGHEST)
        self._envelope = wave.strength + 1
        if not self._trust.evidence:
            self._vote(self._envelope, fall, 0)

    def _vote(self, rise: int, fall: int, bias: int) -> None:
        """The upstroke is the steeper stroke; or, of two that are nearly alike, the one that leads."""
        self._lean += (((rise - fall) << 8) // (rise + fall) + bias - self._lean) >> 2
        if self._lean < -_TURN:
            self._lean = -self._lean
            self._sign = -self._sign
            self._envelope = fall

    def _beat(self, time: int, at: int, strength: int) -> None:
        before = self._time
        last = self._last
        ms = time - before
        self._time = time
        self._last = strength
        if not last:
            self._sink.gap(ms)
            return
        wave = self._wave
        trust = self._trust
        sign = self._sign
        fall_time = wave.peak(before // _TICK_MS + 2, at, -sign, _HIGHEST)
        fall = wave.strength
        foot = wave.levels[(at - _EDGE) & (_RING - 1)] * sign
        height = wave.levels[(at + _EDGE) & (_RING - 1)] * sign - foot
        trusted = trust.judge(wave, sign, before, fall_time, time, last, strength, height)

        envelope = self._envelope

        if trust.mismatch < _ALIKE:
            # Only like waves teach the period, so that dicrotic waves taken for beats cannot halve it.
            self._period += (ms - self._period) * 7 >> 4
        else:
            self._period += (_RESTING_MS - self._period) >> 4
        # Bounded, so that one jolt does not hide the beats after it.
        self._envelope = max(envelope - envelope * min(ms, 2000) // 4000, min(strength, 2 * envelope))
        if trust.mismatch < _ALIKE or not trust.evidence:
            self._vote(last, fall, 30 - 60 * (fall_time - before) // ms)

        shift = 3 if trusted else 1
        height = (height << 4) - self._height
        foot = (foot << 4) - self._level
        self._height += height >> shift
        self._level += foot >> shift
        unit = max(self._height, 16)
        self._sink.beat(
            ms, trusted, max(-127, min((height << 8) // unit, 127)), max(-127, min((foot << 8) // unit, 127))
        )
