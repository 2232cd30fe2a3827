"""The device's breathing estimate, in floating point and with exact sines."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

# When the beat came and the interval it ends, both in ms; whether it was accepted; its height and level.
Beat = tuple[int, int, bool, int, int]

_SPACING = 1.5  # breaths/min
_RATES = np.arange(34) * _SPACING
_REACH = 3  # bins from a peak to its surroundings
_STEP_MS = 3000
_BLIND_MS = 8000
_KEPT = 11 / 16  # of the Fourier sums at each step: a memory of 8 s
_AVERAGING = 3 / 64
_CLIP = 1.6
_NOISE_SCALE = 20**2 * 12**2 / 4096 / 102_400  # times the interval in ms: white noise then reads about 0.7
# The device needs 0.49 to find a rate and 0.09 to hold it. Rounding can tip either, so these lie outside.
_SURE = 0.7
_POSSIBLE = 0.05


class Estimate(NamedTuple):
    """The device may give `rate`, in breaths/min, and must if it is `sure`."""

    rate: float | None = None
    sure: bool = False

    def expected(self, given: float | None) -> float | None:
        """What to compare with the device's `given`."""
        return self.rate if self.sure or given is not None else None


class _Series:
    def __init__(self, least_swing: float) -> None:
        self.sums = np.zeros(len(_RATES), complex)
        self.power = np.zeros(len(_RATES))
        self._least_swing = least_swing
        self._mean = self._last = self._size = self._turns = 0.0

    def add(self, value: float, minutes: float, count: int, linked: bool) -> None:
        if count == 1:
            self._mean = value
        swing = value - self._mean
        before = self._last - self._mean if linked else 0.0
        self._mean += swing / 4
        self._last = value
        self._turns += (((swing < 0) != (before < 0)) - self._turns) / count
        news = swing - before * (75 / 64 - 2 * self._turns)
        self._size += (abs(news) - self._size) / count
        scaled = min(max(news / (self._size + self._least_swing), -_CLIP), _CLIP)
        self.sums += scaled * np.exp(2j * np.pi * minutes * _RATES)


class _Stretch:
    """The beats since the signal was last lost."""

    def __init__(self, start: int, signal: str) -> None:
        self.series = [_Series(1)] + ([] if signal == "rr" else [_Series(1 / 8), _Series(1 / 8)])
        self.start = start
        self.count = self.steps = 0
        self.estimate = Estimate()

    def advance(self, time: int, interval: float) -> None:
        while (self.steps + 1) * _STEP_MS <= time - self.start:
            self.steps += 1
            self.estimate = self._elect(interval)

    def _elect(self, interval: float) -> Estimate:
        votes, shape = np.zeros((2, len(_RATES)))
        bins = np.arange(_REACH, min(int(20_000 / interval), len(_RATES) - _REACH))
        for series in self.series:
            now = np.abs(series.sums) ** 2 * interval * _NOISE_SCALE
            earlier = series.power
            series.power = power = earlier + (now - earlier) * _AVERAGING
            series.sums *= _KEPT
            shape += power + now
            # The device makes one pass from the top, so the bin below is still a step old.
            sides = (earlier[bins - _REACH] + power[bins + _REACH]) / 2
            prominence = np.clip((power[bins] - sides) / (1 + 2 * sides), 0, 8)
            votes[bins] += prominence**2 * (6 * now[bins] > power[bins])
        for at in reversed(range(len(_RATES) // 2)):
            votes[at] += min(votes[at], votes[2 * at])
        best = int(votes.argmax())
        if votes[best] < _POSSIBLE:
            return Estimate()
        curve, slope, _ = np.polyfit([-1, 0, 1], shape[best - 1 : best + 2], 2)
        if -3 * curve <= abs(slope):
            return Estimate()
        rate = float(_SPACING * (best - slope / (2 * curve)))
        if not 4.3 < rate < 46.2:
            return Estimate()
        sure = votes[best] > _SURE and 4.6 < rate < 45.9 and abs(slope) < -curve
        return Estimate(min(max(rate, 5.0), 45.0), bool(sure))


def breathing_estimates(beats: Iterable[Beat], signal: str) -> list[Estimate]:
    """The estimate after each beat, rejected ones too. Time between intervals is a gap."""
    estimates = []
    stretch: _Stretch | None = None
    interval = 800.0
    previous = last_good = 0
    for time, rr, ok, height, level in beats:
        start = time - rr
        if stretch and (start if ok else time) - last_good > _BLIND_MS:
            stretch = None
        if stretch and start > previous:
            stretch.advance(start, interval)
            stretch.estimate = Estimate()
        if ok and not stretch:
            stretch = _Stretch(start, signal)
        if stretch:
            linked = start == last_good and stretch.count > 0
            minutes = (time - stretch.start) / 60_000
            if ok:
                last_good = time
                interval += (rr - interval) / 8
                stretch.count = min(stretch.count + 1, 10)
                stretch.series[0].add(rr, minutes, stretch.count, linked)
            if ok or ((height or level) and abs(height) < 60):
                for series, value in zip(stretch.series[1:], (height, level), strict=False):
                    series.add(value, minutes, stretch.count, linked)
            stretch.advance(time, interval)
        previous = time
        estimates.append(stretch.estimate if stretch else Estimate())
    return estimates
