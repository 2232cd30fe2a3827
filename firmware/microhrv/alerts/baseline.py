"""The wearer's resting heart rate, CVRR and NEP."""

from microhrv.compat import TYPE_CHECKING, const
from microhrv.fixed import zeros

if TYPE_CHECKING:
    from microhrv.records import Beat

_BEATS = const(7)  # that the state averages over

# Slots of a sum, each followed by its count. 900 s hold up to 3600 beats, so a sum stays below 2^29.
_HR = const(0)
_CVRR = const(2)
_NEP = const(4)
_SLOTS = const(6)


class Baseline:
    """The means over `length_s` from the first usable beat. It starts again if a quarter is unusable.

    `hr`, `cvrr` and `nep` are what 7 beats add up to at rest, in the units of the beat record: up to
    168,000, 1,001,000 and 7000. `hr` is 0 until they are known.
    """

    def __init__(self, length_s: int) -> None:
        self.length_ms = 1000 * length_s
        self._sums = zeros("i", _SLOTS)
        self.reset()

    def reset(self) -> None:
        self.hr = self.cvrr = self.nep = self.elapsed_ms = self._lost_ms = 0
        for slot in range(_SLOTS):
            self._sums[slot] = 0

    def add(self, beat: "Beat") -> None:
        """Take a usable beat. The first that ends after the baseline closes it."""
        self.elapsed_ms += beat.rr
        if self.elapsed_ms > self.length_ms:
            self.hr = self._mean(_HR)
            self.cvrr = self._mean(_CVRR)
            self.nep = self._mean(_NEP)
        else:
            self._count(_HR, beat.hr)
            self._count(_CVRR, beat.cvrr)
            self._count(_NEP, beat.nep)

    def skip(self, ms: int) -> None:
        """Up to 2^28 ms pass with no usable beat."""
        if self.elapsed_ms and not self.hr:
            self.elapsed_ms += ms
            self._lost_ms += ms
            if self._lost_ms > self.length_ms >> 2:
                self.reset()

    def _count(self, slot: int, value: "int | None") -> None:
        if value is not None:
            self._sums[slot] += value
            self._sums[slot + 1] += 1

    def _mean(self, slot: int) -> int:
        total = self._sums[slot]
        count = self._sums[slot + 1] or 1
        return total // count * _BEATS + (total % count * _BEATS + (count >> 1)) // count
