"""The frequency and power of respiratory sinus arrhythmia by Gabor wavelet, after Y. Yoshida."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from microhrv_host.analysis._series import grid, spline
from microhrv_host.analysis.beats import Beats

_RATE_HZ = 2
_STEP_HZ = 0.01
_FREQUENCIES_HZ = np.arange(15, 41) / 100
_HALF_WINDOW_S = 15
_BRIDGE_S = 4  # an ectopic beat and its pause. A spline over more would flatten whole breaths
_FLAT = 0.01  # of the power: a swing of 0.05 ms has no frequency worth naming


class Rsa(NamedTuple):
    times_s: NDArray  # at 2 Hz
    frequencies_hz: NDArray  # 0.15 to 0.40 in steps of 0.01
    spectrum: NDArray  # |W|^2, with a row for each frequency and a column for each time
    frequency_hz: NDArray  # of each column's peak
    power: NDArray  # each column's area; a sine of amplitude a ms gives about 4 a^2


def wavelet_rsa(beats: Beats) -> Rsa:
    """The wavelet transform of the 2 Hz series. NaN within 15 s of either end, or of a hole over 4 s.

    Each 30 s window loses its mean first: cut off at 15 s, the wavelet would let the mean interval through.
    """
    times = grid(0, beats.duration_s, _RATE_HZ)
    series = spline(beats.times_s, beats.intervals_ms, times, _BRIDGE_S)
    offsets = grid(-_HALF_WINDOW_S, _HALF_WINDOW_S, _RATE_HZ)
    padded = np.pad(series, len(offsets) // 2, constant_values=np.nan)
    spectrum = np.empty((len(_FREQUENCIES_HZ), len(times)))
    for row, frequency in enumerate(_FREQUENCIES_HZ):
        width_s = (3.61 * frequency + 0.62) / frequency
        wavelet = (
            1.79 * width_s**-0.5 * np.exp(-((offsets / width_s) ** 2) - 2j * np.pi * frequency * offsets)
        )
        spectrum[row] = np.abs(np.convolve(padded, (wavelet - wavelet.mean())[::-1], "valid")) ** 2
    power = spectrum.sum(axis=0) * _STEP_HZ
    peaks = np.where(power > _FLAT, _FREQUENCIES_HZ[spectrum.argmax(axis=0)], np.nan)
    return Rsa(times, _FREQUENCIES_HZ.copy(), spectrum, peaks, power)
