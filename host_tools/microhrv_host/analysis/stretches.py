"""LF/HF and CV of a marked stretch by FFT, after S. Watanabe and colleagues."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from microhrv_host.analysis.beats import Beats
from microhrv_host.reference.autoregression import HF_HZ, LF_HZ

SHORTEST_S = 25  # one cycle at the bottom of the LF band

_RATE_HZ = 10
_FLAT_MS2 = 1e-6


class FftIndices(NamedTuple):
    mean_hr: float  # bpm
    cv: float  # SD / mean of the resampled series
    lf_hf: float
    lf_sum: float  # the published sums of |X|^2 / (fs N), which grow with the stretch's length
    hf_sum: float
    lf_ms2: float  # the same as band powers, which do not
    hf_ms2: float
    frequencies_hz: NDArray
    density: NDArray  # one-sided, in ms^2/Hz


def fft_indices(beats: Beats, start_s: float, end_s: float) -> FftIndices | None:
    """The indices of a stretch, published for 90-120 s. None if it is under 25 s or not `beats.usable`.

    LF is 0.04 <= f < 0.15 Hz, and HF is 0.15 <= f <= 0.4 Hz.
    """
    if not -np.inf < start_s < end_s < np.inf:
        raise ValueError("a stretch must end after it starts")
    if end_s - start_s < SHORTEST_S or not beats.usable(start_s, end_s):
        return None
    count = round((end_s - start_s) * _RATE_HZ)
    # Only the beats next to the stretch shape its ends, and not those beyond a hole.
    near = slice(*beats.times_s.searchsorted([start_s - 2.5, end_s + 2.5]))
    series = np.interp(start_s + np.arange(count) / _RATE_HZ, beats.times_s[near], beats.intervals_ms[near])
    mean = float(series.mean())
    power = np.abs(fft.rfft(series - mean)) ** 2 / (_RATE_HZ * count)
    # Rounded, so that a line exactly on a band's edge falls on the stated side.
    frequencies = fft.rfftfreq(count, 1 / _RATE_HZ).round(9)
    lf = float(power[(frequencies >= LF_HZ[0]) & (frequencies < LF_HZ[1])].sum())
    hf = float(power[(frequencies >= HF_HZ[0]) & (frequencies <= HF_HZ[1])].sum())
    to_ms2 = 2 * _RATE_HZ / count
    return FftIndices(
        mean_hr=60_000 / mean,
        cv=float(series.std()) / mean,
        lf_hf=lf / hf if hf * to_ms2 > _FLAT_MS2 else np.nan,
        lf_sum=lf,
        hf_sum=hf,
        lf_ms2=lf * to_ms2,
        hf_ms2=hf * to_ms2,
        frequencies_hz=frequencies,
        density=2 * power,
    )
