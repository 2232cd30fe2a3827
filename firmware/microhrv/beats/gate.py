"""Keep missed, extra and ectopic beats out of the indices, and breathing swings in.

The tolerance follows the wearer's own beat-to-beat changes. An interval that jumps further is held
for one beat, because what follows tells a swing, which stays or returns, from an early beat, which
overshoots.
"""

from microhrv.compat import const

REJECT = const(0)
ACCEPT = const(1)
HOLD = const(2)

SHORTEST_MS = const(250)
LONGEST_MS = const(2500)

# Shares of the last accepted interval, in 1/256.
_NARROWEST = const(31)  # of the tolerance
_WIDEST = const(97)
_SUDDEN_DROP = const(28)  # even a variable heart waits for the next beat beyond this
_DEEPEST_DROP = const(85)  # an extra beat leaves one part of a half or less
_REBOUND = const(70)  # from a short interval to a long one; more is an early beat and its pause
_HIGHEST_RISE = const(166)  # a missed beat doubles the interval
_AGREEMENT = const(40)  # between rejected intervals that may be a new rhythm

_SWING_GAIN = const(4)  # the tolerance, in typical changes
_NEW_RHYTHM = const(6)  # intervals that agree


class Gate:
    """Call `judge` for each interval. After HOLD, call `resolve` before the next `judge`."""

    def __init__(self, enabled: bool = True) -> None:
        self._enabled = enabled
        self.reset()

    def reset(self) -> None:
        """Forget the wearer's rhythm."""
        self._last = 0  # ms, the last accepted interval
        self._swing = _WIDEST * 16 // _SWING_GAIN  # typical change, in 1/4096 of the interval, up to 1552
        self._held = 0  # ms
        self._stray = 0  # ms, the previous interval if it was rejected
        self._agreeing = 0
        self._false_start = False

    def judge(self, rr: int, trusted: bool) -> int:
        last = self._last
        if not trusted or not SHORTEST_MS <= rr <= LONGEST_MS:
            self._agreeing = self._stray = 0
            self._false_start = trusted and rr < SHORTEST_MS
            return REJECT
        if not self._enabled:
            return ACCEPT
        if self._stray and abs(rr - self._stray) << 8 <= self._stray * _AGREEMENT:
            self._agreeing += 1
            if self._agreeing >= _NEW_RHYTHM:
                return self._accept(rr)
        else:
            self._agreeing = 1
        if self._false_start:
            # It starts at the early beat that was just rejected.
            self._false_start = False
            self._stray = rr
            return REJECT
        if last:
            change = ((rr - last) << 8) // last
            tolerance = self._tolerance()
            # Clipped, so that artefacts teach little and a wearer who starts to breathe deeply still does.
            size = change if change > 0 else -change
            self._swing += ((size if size < tolerance else tolerance) * 16 - self._swing) >> 4
            if not self._stray and -_SUDDEN_DROP <= change <= tolerance:
                self._last = rr
                return ACCEPT
        self._held = rr
        return HOLD

    def resolve(self, following: int) -> int:
        """ACCEPT or REJECT the held interval, given the next one in ms, or 0 if none follows."""
        held = self._held
        last = self._last
        following = min(following, 2 * LONGEST_MS)
        if not last:
            real = not following or abs(following - held) << 8 <= max(following, held) * _REBOUND
        else:
            tolerance = self._tolerance()
            change = ((held - last) << 8) // last
            onward = ((following - last) << 8) // last if following else change
            if change > tolerance:
                # A late beat would make the next interval short by as much.
                real = change <= min(3 * tolerance, _HIGHEST_RISE) and onward > -change >> 1
            elif onward > 0 and onward - change > min(tolerance, _REBOUND):
                real = False
                # Ectopic beats come in company, and must not pass for a variable heart.
                self._swing >>= 1
            elif change >= -_SUDDEN_DROP:
                real = True
            else:
                real = -change <= min(2 * tolerance, _DEEPEST_DROP) and change - onward <= tolerance
        if real:
            return self._accept(held)
        self._stray = held
        self._false_start = held < (last or following)
        return REJECT

    def _tolerance(self) -> int:
        # Written out: calls to min and max are slow, and this runs on every beat.
        wanted = self._swing * _SWING_GAIN >> 4
        return _NARROWEST if wanted < _NARROWEST else wanted if wanted < _WIDEST else _WIDEST

    def _accept(self, rr: int) -> int:
        self._last = rr
        self._stray = 0
        self._false_start = False
        return ACCEPT
