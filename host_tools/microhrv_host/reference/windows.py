"""The indices of 180 s windows."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import CubicSpline

from microhrv_host.reference import autoregression

WINDOW_MS = 180_000
_STEP_MS = 500
_BRIDGE_MS = 10_000


class Series:
    """Accepted intervals in ms, each at the time of the beat that ends it."""

    def __init__(self, times: ArrayLike, intervals: ArrayLike, linked: ArrayLike | None = None) -> None:
        self._times = np.asarray(times, float)
        self._intervals = np.asarray(intervals, float)
        self._linked = np.ones(len(self._times), bool) if linked is None else np.asarray(linked, bool)
        cuts = np.flatnonzero(np.diff(self._times) > _BRIDGE_MS) + 1
        self._splines = [
            CubicSpline(knots, values, bc_type="natural")
            for knots, values in zip(
                np.split(self._times, cuts), np.split(self._intervals, cuts), strict=True
            )
            if len(knots) > 1
        ]

    def grid(self, end_ms: float) -> NDArray | None:
        """The 360 points up to `end_ms`, or None if they include a hole of more than 10 s."""
        points = np.arange(end_ms - WINDOW_MS + _STEP_MS, end_ms + 1, _STEP_MS)
        for spline in self._splines:
            if spline.x[0] - _BRIDGE_MS < points[0] and points[-1] <= spline.x[-1]:
                return spline(np.maximum(points, spline.x[0]))
        return None

    def indices(self, end_ms: float, min_coverage: float = 0.8) -> dict[str, float | None]:
        """`coverage`, `rmssd`, `sdnn`, `arv`, `lf` and `hf` of the window that ends at `end_ms`."""
        first, last = np.searchsorted(self._times, [end_ms - WINDOW_MS, end_ms], side="right")
        ends = self._times[first : last + 1]
        starts = ends - self._intervals[first : last + 1]
        covered = np.clip(ends, None, end_ms) - np.clip(starts, end_ms - WINDOW_MS, end_ms)
        coverage = float(covered.sum() / WINDOW_MS)
        found: dict[str, float | None] = dict.fromkeys(("rmssd", "sdnn", "arv", "lf", "hf"))
        found["coverage"] = coverage
        # The limit applies to the coverage as reported, to three decimals.
        if covered.sum() < round((min_coverage - 0.0005) * WINDOW_MS):
            return found
        values = self._intervals[first:last]
        jumps = np.diff(values)[self._linked[first + 1 : last]]
        found["rmssd"] = float(np.sqrt(np.mean(jumps**2))) if len(jumps) else None
        found["sdnn"] = float(values.std())
        if (grid := self.grid(end_ms)) is not None:
            model = autoregression.fit(grid)
            found["arv"] = model.arv if model else None
            found["lf"] = model.power(autoregression.LF_HZ) if model else 0
            found["hf"] = model.power(autoregression.HF_HZ) if model else 0
        return found


def balance(lf: ArrayLike, hf: ArrayLike) -> NDArray:
    """z(HF) - z(LF/HF) of each window, standardised over all that are given. NaN if either hardly varies."""
    power = np.asarray(hf, float)
    share = np.asarray(lf, float) / power
    if power.std() < 0.16 or share.std() < 1 / 256:
        return np.full(len(power), np.nan)
    return (power - power.mean()) / power.std() - (share - share.mean()) / share.std()
