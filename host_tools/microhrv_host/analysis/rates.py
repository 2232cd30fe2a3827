"""The heart rate between beats, after K. Yana.

Each function takes the times of consecutive beats and the times to sample at, both in s.
It gives bpm, and NaN outside the beats.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import CubicSpline

from microhrv_host.analysis._series import rising

RATE_HZ = 4  # of the published sampling
FEWEST_BEATS = 3


def rihr(beat_times_s: ArrayLike, at_s: ArrayLike) -> NDArray:
    """1 / RR, held between the two beats."""
    beats = rising(beat_times_s, 2)
    at = np.asarray(at_s, float)
    rates = 60 / np.diff(beats)
    held = rates.take(beats.searchsorted(at, "right") - 1, mode="clip")
    return np.where((at >= beats[0]) & (at <= beats[-1]), held, np.nan)


def sihr(beat_times_s: ArrayLike, at_s: ArrayLike) -> NDArray:
    """A cubic spline through 1 / RR placed midway between the beats. NaN outside those midpoints."""
    beats = rising(beat_times_s, FEWEST_BEATS)
    return CubicSpline((beats[1:] + beats[:-1]) / 2, 60 / np.diff(beats), extrapolate=False)(at_s)


def dcsi(beat_times_s: ArrayLike, at_s: ArrayLike) -> NDArray:
    """The derivative of a cubic spline through (beat time, beat number)."""
    beats = rising(beat_times_s, FEWEST_BEATS)
    return 60 * CubicSpline(beats, np.arange(len(beats)), extrapolate=False)(at_s, 1)


def blend(beat_times_s: ArrayLike, at_s: ArrayLike, weight: float = 0.5) -> NDArray:
    """`weight` (0-1) of DCSI, and the rest of SIHR."""
    if not 0 <= weight <= 1:
        raise ValueError(f"the weight must be from 0 to 1, not {weight:g}")
    return weight * dcsi(beat_times_s, at_s) + (1 - weight) * sihr(beat_times_s, at_s)
