"""Whether the rhythm has turned erratic, which ARV alone cannot say.

One bad interval keeps ARV high for three minutes, and so does mere timing jitter at a fast rate.
So the beats themselves must be rougher than this wearer's usually are.
"""

from microhrv.compat import const

# Roughness is the running median of the size of the intervals' fourth difference, in 1/16 ms. That
# difference hardly sees breathing at a fast rate. White noise of 1 ms gives 0.674 sqrt(70) 16 = 90.
_PER_MS = const(90)
_MOST_USUAL = const(20 * _PER_MS)  # more than a sensor's jitter, so never learnt as usual
_STEP = const(40)  # the median moves by 1 part in this for each beat
_LEARNING = const(64)  # beats


class Roughness:
    """`floor_ms` is the SD of interval noise that is never called erratic."""

    def __init__(self, floor_ms: int) -> None:
        self._floor = floor_ms * _PER_MS >> 1
        self._run = 0  # linked intervals in a row, up to 4
        self._rr = self._first = self._second = self._third = 0  # the last interval and its differences, ms
        self.reset()

    def reset(self) -> None:
        self._beats = 0  # up to the end of learning
        self._recent = self._floor  # up to 300,000
        self._usual = 0  # in 1/256 of that unit, up to 1.2 million

    def warm_up_pct(self) -> int:
        return 100 * self._beats // _LEARNING

    def add(self, rr: int, linked: bool, learn: bool) -> None:
        """Take an accepted interval. The usual level may only rise while `learn` is True."""
        first = rr - self._rr
        second = first - self._first
        third = second - self._second
        size = abs(third - self._third) << 4
        self._rr = rr
        self._first = first
        self._second = second
        self._third = third
        if not linked or self._run < 4:
            self._run = self._run + 1 if linked else 1
            return
        recent = self._recent
        step = recent // (_STEP if self._beats > _LEARNING // 2 else _STEP // 5) + 1
        self._recent = recent = recent + step if size > recent else max(recent - step, self._floor)
        change = (min(recent, _MOST_USUAL) << 8) - self._usual
        if self._beats < _LEARNING:
            self._beats += 1
            self._usual += change >> 4
        elif change < 0:
            # Quickly, as the rhythm steadies within a minute of standing up.
            self._usual += change >> 7
        elif learn:
            self._usual += change >> 10

    def exceeds(self, pct: int) -> bool:
        """Whether the last half minute or so is rougher than `pct` % (up to 400) of the usual."""
        return self._beats == _LEARNING and self._recent * 100 > max(self._usual >> 8, self._floor) * pct
