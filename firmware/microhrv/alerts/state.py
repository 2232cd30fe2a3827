"""Stress, relaxation and rest, as Y. Yoshida published them."""

from microhrv.compat import TYPE_CHECKING, const
from microhrv.fixed import zeros

if TYPE_CHECKING:
    from typing import Any

    from microhrv.alerts.baseline import Baseline

_SLOTS = const(21)  # heart rate, CVRR and NEP of 7 beats


class State:
    """Compares the last 7 beats with the baseline."""

    def __init__(self) -> None:
        self._ring = zeros("i", _SLOTS)
        self._hr = self._cvrr = self._nep = self._next = 0  # sums, in the units of the baseline

    def add(self, beat: "Any", baseline: "Baseline | None") -> None:  # noqa: ANN401
        """Take a beat that has its indices. Given a baseline, fill in its state and ratios."""
        ring = self._ring
        at = self._next
        self._hr = hr = self._hr + beat.hr - ring[at]
        self._cvrr = cvrr = self._cvrr + beat.cvrr - ring[at + 1]
        self._nep = nep = self._nep + beat.nep - ring[at + 2]
        ring[at] = beat.hr
        ring[at + 1] = beat.cvrr
        ring[at + 2] = beat.nep
        self._next = (at + 3) % _SLOTS
        if baseline:
            # A ratio to a baseline of 0 stays unknown. The thresholds apply before rounding.
            if rest := baseline.cvrr:
                beat.cvrr_ratio = (cvrr * 1000 + (rest >> 1)) // rest
            if rest := baseline.nep:
                beat.nep_ratio = (nep * 1000 + (rest >> 1)) // rest
            state = "relaxed" if nep * 1000 > rest * 972 else "rest"
            rest = baseline.hr
            beat.hr_ratio = (hr * 1000 + (rest >> 1)) // rest
            beat.state = "stress" if hr * 1000 > rest * 1016 else state
