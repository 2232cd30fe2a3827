"""Check series of beats, and put them on an even grid."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import CubicSpline


def rising(times_s: ArrayLike, fewest: int = 0) -> NDArray:
    """Beat times as an array, or a ValueError that says what is wrong with them."""
    times = np.asarray(times_s, float)
    if times.ndim != 1 or not np.isfinite(times).all() or (np.diff(times) <= 0).any():
        raise ValueError("beat times must be one row of finite numbers that rise")
    if len(times) < fewest:
        raise ValueError(f"this needs at least {fewest} beats, not {len(times)}")
    return times


def grid(start_s: float, end_s: float, rate_hz: float) -> NDArray:
    """The multiples of 1 / `rate_hz` from `start_s` to `end_s`, both included."""
    return np.arange(math.ceil(start_s * rate_hz - 1e-9), math.floor(end_s * rate_hz + 1e-9) + 1) / rate_hz


def runs(flags: NDArray) -> list[slice]:
    """Each stretch of true values."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return [slice(start, stop) for start, stop in edges.reshape(-1, 2).tolist()]


def spline(times_s: NDArray, values: NDArray, at_s: NDArray, bridge_s: float) -> NDArray:
    """A cubic spline at the rising `at_s`. NaN outside the points, and in holes of over `bridge_s`."""
    result = np.full(len(at_s), np.nan)
    for run in runs(np.diff(times_s) <= bridge_s):
        knots = slice(run.start, run.stop + 1)
        inside = slice(at_s.searchsorted(times_s[run.start]), at_s.searchsorted(times_s[run.stop], "right"))
        result[inside] = CubicSpline(times_s[knots], values[knots], bc_type="natural")(at_s[inside])
    return result
