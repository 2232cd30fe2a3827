"""R peaks from the Hilbert envelope of the ECG's slope, and R-S levels, after T. Usami."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.signal import hilbert

from microhrv_host.analysis._series import runs

_SPAN_S = 10
_MARGIN_S = 0.5
_NEAR_S = 0.05
_REFRACTORY_S = 0.2
_TROUGH_S = 0.1
_LOWEST_RATE_HZ = 50


def r_peaks(ecg: ArrayLike, rate_hz: float) -> NDArray:
    """The sample numbers of the R peaks in an ECG of any scale, whose R waves point up.

    Where the published method is silent: a peak is the largest value within 50 ms of its stretch above
    the threshold, of two within 200 ms the higher stays, and NaN samples split the recording.
    """
    samples = _checked(ecg, rate_hz)
    found = [run.start + peak for run in runs(np.isfinite(samples)) for peak in _scan(samples[run], rate_hz)]
    return np.array(found, int)


def rs_levels(ecg: ArrayLike, rate_hz: float, peaks: ArrayLike) -> NDArray:
    """Each R peak minus the lowest value of the next 100 ms, in the ECG's unit. NaN if those are missing."""
    samples = _checked(ecg, rate_hz)
    at = np.asarray(peaks, int)
    if at.ndim != 1 or ((at < 0) | (at >= len(samples))).any():
        raise ValueError("the peaks must be sample numbers within the ECG")
    after = at[:, None] + np.arange(1, round(_TROUGH_S * rate_hz) + 1)
    levels = samples[at] - samples.take(after, mode="clip").min(axis=1)
    return np.where(after[:, -1] < len(samples), levels, np.nan)


def _checked(ecg: ArrayLike, rate_hz: float) -> NDArray:
    samples = np.asarray(ecg, float)
    if samples.ndim != 1:
        raise ValueError("the ECG must be one row of samples")
    if not _LOWEST_RATE_HZ <= rate_hz < np.inf:
        raise ValueError(f"an ECG needs a rate of {_LOWEST_RATE_HZ} Hz or more, not {rate_hz:g}")
    return samples


def _threshold(envelope: NDArray, last_highest: float) -> float:
    rms = float(np.sqrt(np.mean(envelope**2)))
    highest = float(envelope.max())
    if rms >= 0.18 * highest:
        return 0.39 * highest
    if last_highest and highest > 2 * last_highest:
        return 0.39 * last_highest
    return 1.6 * rms


def _scan(ecg: NDArray, rate_hz: float) -> list[int]:
    span, margin, near, refractory = (
        round(seconds * rate_hz) for seconds in (_SPAN_S, _MARGIN_S, _NEAR_S, _REFRACTORY_S)
    )
    peaks: list[int] = []
    start = 0
    last_highest = 0.0
    while len(ecg) - start > refractory:
        stop = min(start + span, len(ecg))
        # A span starts inside a QRS complex, where a transform with no margin would ring.
        # The padding keeps one end from wrapping round into the other.
        first = max(start - margin, 0)
        slope = np.gradient(ecg[first : stop + margin])
        envelope = np.abs(hilbert(slope, len(slope) + 2 * margin))[start - first : stop - first]
        for run in runs(envelope > _threshold(envelope, last_highest)):
            low = max(start + run.start - near, 0)
            peak = low + int(ecg[low : start + run.stop + near].argmax())
            if not peaks or peak - peaks[-1] >= refractory:
                peaks.append(peak)
            elif ecg[peak] > ecg[peaks[-1]]:
                peaks[-1] = peak
        last_highest = float(envelope.max())
        start = peaks[-1] if stop < len(ecg) and peaks and peaks[-1] >= start + refractory else stop
    # A largest value at either end is the flank of a beat outside the recording.
    return [peak for peak in peaks if 0 < peak < len(ecg) - 1]
