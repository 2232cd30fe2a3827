"""The breathing rate, from the swings that breathing leaves in the beats."""

from array import array

from microhrv.compat import const, micropython, ptr32
from microhrv.indices.breath_swing import Swing

_BINS = const(34)  # bin k is 1.5 k breaths/min
_TURN_MS = const(40000)  # the period of bin 1
_STEP_MS = const(2500)  # between estimates
_BLIND_MS = const(8000)  # this long without a good beat, and all is forgotten
# Votes are squared prominences in 1/65536, below 2^27. Noise seldom reaches the first level;
# the second holds a rate that is already found.
_FIND = const(22000)
_HOLD = const(3500)


class Breathing:
    """`value` is 50-450, in 0.1 breaths/min, or None when no rhythm stands out.

    `signal` is "rr", "ppg" or "ecg". Each beat samples the breath once, so only rates below half
    the heart rate can be told.
    """

    def __init__(self, signal: str) -> None:
        self._swings = [Swing() for _ in range(1 if signal == "rr" else 3)]
        self._votes = array("i", range(_BINS))
        self._shape = array("i", range(_BINS))  # the sum of the spectra, below 2^24
        self._clock = 0  # ms, below _TURN_MS
        self._due = 0  # ms towards the next estimate
        self._blind = 0  # ms since the last good beat, up to _BLIND_MS
        self._interval = 800  # the running mean, 250-2500 ms
        self._found = 0  # the bin of the last estimate, or 0
        self.value: "int | None" = None

    def add(self, ms: int, ok: bool, height: int = 0, level: int = 0) -> None:
        """A beat `ms` after the last beat or gap. `height` and `level` are within +-127."""
        if not (ok and 250 <= ms <= 2500):
            self._miss(ms)
            return
        self._clock = (self._clock + ms) % _TURN_MS
        self._interval += ms - self._interval + 4 >> 3
        self._blind = 0
        turn = (self._clock << 13) // (_TURN_MS >> 3)
        value = ms
        for swing in self._swings:
            swing.push(swing.whiten(value), turn, ms >> 3)
            value, height = height, level
        self._due += ms
        if self._due >= _STEP_MS:
            self._due -= _STEP_MS
            self._estimate()

    def gap(self, ms: int) -> None:
        """`ms` pass with no usable beat."""
        self.value = None
        self._miss(ms)

    def _miss(self, ms: int) -> None:
        if self._blind == _BLIND_MS:
            return
        ms = min(ms, _BLIND_MS - self._blind)
        self._blind += ms
        self._clock = (self._clock + ms) % _TURN_MS
        for swing in self._swings:
            swing.last = 0
            swing.push(0, 0, ms >> 3)
            if self._blind == _BLIND_MS:
                swing.clear()
                self._found = 0
                self.value = None

    def _estimate(self) -> None:
        self._elect(0)  # which only empties the ballot
        for swing in self._swings:
            swing.vote(self._votes, self._shape, (1 << 19) // self._interval)
        # One bin short of half the heart rate, where alternating beats would pass for breathing.
        at = self._elect(min(20000 // self._interval, _BINS - 3))
        self._found = 0
        self.value = None
        if at:
            below = self._shape[at - 1]
            above = self._shape[at + 1]
            bend = 2 * self._shape[at] - below - above
            if bend > 0:
                # The top of the parabola through three bins, at most one bin away.
                rate = 15 * at + max(-15, min((15 * (above - below) + bend) // (2 * bend), 15))
                if 45 <= rate <= 460:
                    self._found = at
                    self.value = max(50, min(rate, 450))

    @micropython.viper
    def _elect(self, limit: int) -> int:
        """The best bin below `limit`, or 0 if it has too few votes."""
        votes = ptr32(self._votes)
        shape = ptr32(self._shape)
        best = most = 0
        at = 3
        while at < limit:
            count = votes[at]
            if at + at < limit:
                # Breaths are not sines: a peak at twice the rate speaks for this one.
                harmonic = votes[at + at]
                count += harmonic if harmonic < count else count
            if count > most:
                best = at
                most = count
            at += 1
        if not limit:
            while limit < _BINS:
                votes[limit] = shape[limit] = 0
                limit += 1
        moved = best - int(self._found)
        return best if most > (_HOLD if moved * moved <= 4 else _FIND) else 0
