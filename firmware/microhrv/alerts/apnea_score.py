"""The apnea model: a logistic regression on five views of the features.

The views are the next minute, the minute judged, and running means over 3, 10 and 120 minutes. The last
is the wearer's own level. The model is linear, so each mean is kept as one weighted sum.
"""

from microhrv.alerts.apnea_features import SLOW_SWING
from microhrv.compat import TYPE_CHECKING, const, micropython, ptr8, ptr16
from microhrv.fixed import root

if TYPE_CHECKING:
    from array import array

MEMORIES = (1, 3, 10, 120)  # minutes, of each view after the first
_SUREST = const(7680)  # log odds, in 1/256
# About 1.3 % of the interval. A heart that swings less, as with a pacemaker, is unlike nearly all that the
# model learnt from, and it would take the sameness for a rhythm.
_LEAST_SWING = const(660)


class ApneaScore:
    """`weights` holds a row for each view, each weight plus 128. `scale` is a sum's worth of log odds 1."""

    def __init__(self, weights: bytes, bias: int, scale: int) -> None:
        self._weights = weights
        self._bias = bias
        self._scale = scale
        self._sums = [0, 0, 0, 0]  # each within +-10 million
        self._ahead: int | None = None  # the waiting minute's own sum in the first view
        self._swung = False  # in the waiting minute
        self._minutes = 0

    def add(self, features: "array[int] | None") -> "int | None":
        """Take a minute's features, or None. Gives the score of the minute before it, in 0.001, or None."""
        ahead = None if features is None else self._weigh(features, 0)
        swung = features is not None and features[SLOW_SWING] >= _LEAST_SWING
        score = None
        if self._ahead is not None:
            odds = self._bias + (self._ahead if ahead is None else ahead)
            for total in self._sums:
                odds += total
            ceiling = _SUREST if swung or self._swung else -512
            odds = max(-_SUREST, min(odds * 16 // (self._scale >> 4), ceiling))
            # An S-curve with the logistic function's slope at a half.
            score = 500 + odds * 500 // root(odds * odds + 512 * 512, 0)
        self._ahead = ahead
        self._swung = swung
        if features is not None:
            self._minutes = min(self._minutes + 1, MEMORIES[-1])
            for view in range(4):
                change = self._weigh(features, view + 1) - self._sums[view]
                self._sums[view] += change // min(self._minutes, MEMORIES[view])
        return score

    @micropython.viper
    def _weigh(self, features: object, view: int) -> int:
        count = int(len(self._weights)) // 5
        weights = ptr8(self._weights)
        values = ptr16(features)
        total = 0
        for at in range(count):
            total += (weights[view * count + at] - 128) * values[at]
        return total
