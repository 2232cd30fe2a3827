"""Stress, relaxation and rest, as Y. Yoshida published them."""

from microhrv.compat import TYPE_CHECKING, const
from microhrv.fixed import zeros

if TYPE_CHECKING:
    from microhrv.alerts.baseline import Baseline
    from microhrv.records import Beat

_LENGTH = const(7)


class State:
    """Compares the means of the last 7 beats with the baseline."""

    def __init__(self) -> None:
        self._ring = zeros("i", 3 * _LENGTH)
        self.reset()

    def reset(self) -> None:
        for slot in range(3 * _LENGTH):
            self._ring[slot] = 0
        self._next = self._count = 0
        # Sums in the units of the beat record: up to 168,000, 1,001,000 and 7000.
        self._hr = self._cvrr = self._nep = 0

    def add(self, hr: int, cvrr: int, nep: int) -> None:
        ring = self._ring
        at = self._next
        self._hr += hr - ring[at]
        self._cvrr += cvrr - ring[at + 1]
        self._nep += nep - ring[at + 2]
        ring[at] = hr
        ring[at + 1] = cvrr
        ring[at + 2] = nep
        self._next = (at + 3) % (3 * _LENGTH)
        if self._count < _LENGTH:
            self._count += 1

    def judge(self, beat: "Beat", baseline: "Baseline") -> None:
        """Fill in the beat's state and its ratios."""
        if self._count < _LENGTH:
            return
        beat.hr_ratio = _ratio(self._hr, baseline.hr)
        beat.cvrr_ratio = _ratio(self._cvrr, baseline.cvrr)
        beat.nep_ratio = _ratio(self._nep, baseline.nep)
        # The thresholds, 1.016 = 127 / 125 and 0.972 = 243 / 250, apply before rounding.
        if self._hr * 2000 > baseline.hr * (_LENGTH * 127):
            beat.state = "stress"
        elif self._nep * 4000 > baseline.nep * (_LENGTH * 243):
            beat.state = "relaxed"
        else:
            beat.state = "rest"


def _ratio(total: int, mean: int) -> "int | None":
    """The sum of 7 values over 7 times a mean in sixteenths, in 0.001. None for a mean below 1."""
    if mean < 16:
        return None
    # 16000 / 7 = 2285.7; in two steps, so that no product reaches 2^30.
    whole = total * 1000 // _LENGTH
    return whole // mean * 16 + (whole % mean * 16 + (mean >> 1)) // mean
