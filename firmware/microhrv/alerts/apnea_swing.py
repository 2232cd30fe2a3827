"""The size, shape and rhythm of the slow swings in a series with one value every 2 s."""

from microhrv.compat import TYPE_CHECKING, const, micropython, ptr16
from microhrv.fixed import zeros

if TYPE_CHECKING:
    from array import array

_MINUTE = const(30)  # values
_RING = const(128)  # holds a minute and the widest filter's 60 values
_LAGS = const(18)  # 20 s to 88 s, in steps of 4 s
_SHORTEST_LAG = const(10)
_SPAN = const(74)  # a minute and the longest lag
RHYTHM_WIDTH = const(6)  # `rhythm` follows the slope of this width, which alone is filtered over _SPAN
_LIMIT = const(4095)  # of a filtered value, which is in 1/4 of the series' unit

_filtered = zeros("H", _SPAN)  # newest first, plus _LIMIT
_mismatches = bytearray(_LAGS)


@micropython.viper
def log2(value: int) -> int:
    """512 log2(value) within 7, for 1 <= value < 2^22."""
    whole = 0
    while value >> whole > 1:
        whole += 1
    part = (value << 9 >> whole) - 512
    return (whole << 9) + part + (part * (512 - part) * 11 >> 14)


@micropython.viper
def _mismatch(lag: int) -> int:
    """Between the filtered minute and the one `lag` values earlier: 0 if equal, 255 if opposite."""
    filtered = ptr16(_filtered)
    # Not from 0, so that a flat series looks like noise and not like a perfect rhythm.
    difference = 340
    size = 480
    for age in range(_MINUTE):
        now = filtered[age] - _LIMIT
        then = filtered[age + lag] - _LIMIT
        difference += now - then if now > then else then - now
        size += (now if now > 0 else 0 - now) + (then if then > 0 else 0 - then)
    return (difference << 8) // size


class Swing:
    """Takes values of 0-3000. `shape` writes three features of 0-1100, and `rhythm` four."""

    def __init__(self) -> None:
        # Running sums modulo 2^16, so that any sum of up to 20 values is one subtraction.
        self._sums = zeros("H", _RING)
        self._newest = 0
        self._smoothed = bytearray(b"\xb4" * _LAGS)  # mismatches over three minutes; at first, noise's

    @micropython.viper
    def add(self, value: int, times: int) -> object:
        sums = ptr16(self._sums)
        at = int(self._newest)
        for _ in range(times):
            total = sums[at] + value
            at = (at + 1) & (_RING - 1)
            sums[at] = total & 0xFFFF
        self._newest = at

    @micropython.viper
    def filter(self, width: int, bend: int) -> object:
        """Take the slope between two neighbouring means of `width` values, or the bend across three."""
        sums = ptr16(self._sums)
        filtered = ptr16(_filtered)
        at = int(self._newest)
        for age in range(_SPAN if width == RHYTHM_WIDTH else _MINUTE + 1):
            first = sums[(at - width) & (_RING - 1)]
            second = sums[(at - 2 * width) & (_RING - 1)]
            middle = (first - second) & 0xFFFF
            value = ((sums[at & (_RING - 1)] - first) & 0xFFFF) - middle
            if bend:
                value += ((second - sums[(at - 3 * width) & (_RING - 1)]) & 0xFFFF) - middle
            value = value * 4 // width + _LIMIT
            filtered[age] = 0 if value < 0 else 2 * _LIMIT if value > 2 * _LIMIT else value
            at -= 1

    @micropython.viper
    def shape(self, features: object, at: int, pace: bool) -> object:
        """The filtered minute's size, its share of power above zero, and its share of time above zero.

        With `pace`, the last is its number of zero crossings.
        """
        filtered = ptr16(_filtered)
        size = power = power_above = count = 0  # the powers reach 2^29
        for age in range(_MINUTE):
            value = filtered[age] - _LIMIT
            if (value * (_LIMIT - filtered[age + 1]) if pace else value) > 0:
                count += 10
            power += value * value
            if value > 0:
                power_above += value * value
                size += value
            else:
                size -= value
        out = ptr16(features)
        out[at] = int(log2(size + 120)) >> 3
        out[at + 1] = (power_above + 2560) // ((power >> 7) + 40)
        out[at + 2] = count

    def rhythm(self, features: "array[int]", at: int) -> None:
        """How little and how much the filtered minute differs from earlier ones: now, and smoothed."""
        smoothed = self._smoothed
        for lag in range(_LAGS):
            _mismatches[lag] = mismatch = _mismatch(_SHORTEST_LAG + 2 * lag)
            smoothed[lag] = (2 * smoothed[lag] + mismatch + 1) // 3
        features[at] = min(_mismatches)
        features[at + 1] = max(_mismatches) * 2
        features[at + 2] = min(smoothed)
        features[at + 3] = max(smoothed) * 2
