"""The breathing rate from the Hilbert phase of a beat-by-beat series, after T. Usami."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft
from scipy.ndimage import median_filter
from scipy.signal import hilbert
from scipy.signal.windows import tukey

from microhrv_host.analysis._series import grid, rising, runs, spline

_RATE_HZ = 3
_BAND_HZ = (0.1, 0.45)
_TAPER = 0.2  # a tenth at each side
_BRIDGE_S = 5
_SHORTEST_S = 30  # three of the slowest breaths
_SMOOTHING = 32 * _RATE_HZ + 1
_FLAT = 1e-9  # of the level: below it there is only rounding error


class Breathing(NamedTuple):
    times_s: NDArray  # at 3 Hz
    wave: NDArray  # the series within 0.1-0.45 Hz, in its own unit
    per_min: NDArray  # the instantaneous rate, as published
    smoothed_per_min: NDArray  # its median over the 32 s around


def breathing_rate(times_s: ArrayLike, values: ArrayLike) -> Breathing:
    """From one value a beat: R-S levels as published, or intervals to compare.

    NaN values are left out. A hole of more than 5 s splits the series, and a part that is flat or
    shorter than 30 s gives NaN.
    """
    times = rising(times_s)
    levels = np.asarray(values, float)
    if levels.shape != times.shape:
        raise ValueError("there must be one value for each beat time")
    known = np.isfinite(levels)
    at = grid(times[0], times[-1], _RATE_HZ) if len(times) else times
    series = spline(times[known], levels[known], at, _BRIDGE_S)
    wave, rate, smoothed = np.full((3, len(at)), np.nan)
    for run in runs(np.isfinite(series)):
        part = series[run]
        if len(part) < _SHORTEST_S * _RATE_HZ or np.ptp(part) <= _FLAT * np.abs(part).max():
            continue
        wave[run] = _band(part - part.mean())
        phase = np.unwrap(np.angle(hilbert(wave[run])))
        rate[run] = np.gradient(phase) * _RATE_HZ * 60 / (2 * np.pi)
        smoothed[run] = median_filter(rate[run], _SMOOTHING, mode="reflect")
    return Breathing(at, wave, rate, smoothed)


def _band(series: NDArray) -> NDArray:
    frequencies = fft.rfftfreq(len(series), 1 / _RATE_HZ)
    window = tukey(1001, _TAPER)
    gains = np.interp(frequencies, np.linspace(*_BAND_HZ, len(window)), window, left=0, right=0)
    return fft.irfft(fft.rfft(series) * gains, len(series))
