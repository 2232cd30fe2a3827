"""Autonomic balance: z(HF) - z(LF/HF), against the wearer's own windows so far."""

from microhrv.compat import const
from microhrv.fixed import ratio, root

_FEWEST = const(4)  # with fewer windows, a z score is little more than a sign
_MOST = const(1 << 18)  # 91 days of windows; then older ones count half


class _Standardiser:
    """Welford's running mean and SD, for values from 0 to 2^29."""

    def __init__(self) -> None:
        self._count = 0
        self._mean = 0
        self._remainder = 0  # of the mean, in 1 / count
        self._squares = 0  # of the deviations, over 4^shift; below 2^30
        self._shift = 0

    def score(self, value: int) -> "int | None":
        """Add a value and give its z score in 0.01, within +-51,200. None while the SD is below 16."""
        if self._count == _MOST:
            self._count >>= 1
            self._squares >>= 1
        self._count = count = self._count + 1
        step = value - self._mean
        carried = self._remainder + step + (count >> 1)
        self._mean += carried // count
        self._remainder = carried % count - (count >> 1)
        if count == 1:
            return None
        while abs(step) >> self._shift >> 14 or self._squares >> 29:
            self._shift += 1
            self._squares >>= 2
        size = (abs(step) + (1 << self._shift >> 1)) >> self._shift
        self._squares += size * size - size * size // count
        if count < _FEWEST or (not self._shift and self._squares < count << 8):
            return None
        # z = (step (n - 1) / n) / sqrt(squares / n)
        share = ratio(size << 8, root(self._squares, 8), 16)  # Q16, up to 1.2
        score = ((share - share // count >> 3) * root(count, 7) >> 10) * 100 + 512 >> 10
        return -score if step < 0 else score


class Balance:
    """Above zero is parasympathetic. `value` is in 0.01 SD, or None."""

    value: "int | None"

    def __init__(self) -> None:
        self._power = _Standardiser()
        self._ratio = _Standardiser()
        self.value = None

    def add(self, lf: "int | None", hf: "int | None") -> None:
        """Take a window's LF and HF, in 0.01 ms^2."""
        self.value = None
        if lf is None or not hf or hf >> 29 or lf // hf >> 17:
            return
        power = self._power.score(hf)
        share = self._ratio.score(ratio(lf, hf, 12))
        if power is not None and share is not None:
            self.value = power - share
