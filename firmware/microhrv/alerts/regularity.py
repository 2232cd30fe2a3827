"""Sleep regularity: how little the intervals and the NEP frequency vary. It is not a sleep stage."""

from microhrv.compat import const
from microhrv.fixed import root

_FEWEST_BEATS = const(20)


class Regularity:
    """1 - mean CVRR - the coefficient of variation of the NEP frequency, and 0 at the least."""

    def __init__(self) -> None:
        # Sums over at most 250 beats, of CVRR in 0.001 %, and of the frequency in mHz and its square.
        self._count = self._cvrr = self._sum = self._squares = 0

    def add(self, cvrr: int, nep_hz: int) -> None:
        self._count += 1
        self._cvrr += cvrr
        self._sum += nep_hz
        self._squares += nep_hz * nep_hz

    def take(self) -> "int | None":
        """The value for the beats since the last call, in 0.001, or None if they were too few."""
        count = self._count
        value = None
        if count >= _FEWEST_BEATS and self._sum:
            mean = self._sum // count
            # Around the whole part of the mean, so that no intermediate outgrows a small integer.
            rest = self._sum - mean * count
            scatter = self._squares - mean * (mean * count) - 2 * mean * rest - rest * rest // count
            spread = root(scatter // count, 4) * count * 125 // (2 * self._sum)
            value = max(0, 1000 - spread - self._cvrr // (count * 100))
        self._count = self._cvrr = self._sum = self._squares = 0
        return value
