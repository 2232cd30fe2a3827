"""How far up each reconstruction of the heart rate keeps the true spectrum, after K. Yana."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.interpolate import CubicSpline
from scipy.signal import fftconvolve
from scipy.signal.windows import hann

from microhrv_host.analysis.rates import RATE_HZ, dcsi, rihr, sihr

METHODS = ("rihr", "sihr", "dcsi", "blend")
# For 1/f noise with a CV of 0.1 at 72 bpm.
PUBLISHED_HZ = {"rihr": 0.25, "sihr": 0.40, "dcsi": 0.53}

_POINTS = 10_000
_MARGIN = 200  # points at each end, which keep the splines' ends out of the spectra
_STEP_HZ = 0.01
_STEPS = 100
_TOLERANCE = 0.1
_LEAST_SHARE = 0.2  # of the mean rate, so that the heart never stops
_FINE = 16  # steps in each sample, for finding the beats
_WEIGHTS = np.arange(101) / 100


@dataclass(frozen=True)
class Study:
    """Mean spectra in steps of 0.01 Hz, each as a share of the true rate's power in that step."""

    frequencies_hz: NDArray
    _rihr: NDArray
    _sihr: NDArray
    _dcsi: NDArray
    _cross: NDArray  # of DCSI and SIHR, from which the spectrum of any blend follows

    def gain(self, method: str, weight: float = 0.5, amplitude: bool = False) -> NDArray:
        """The spectrum of "rihr", "sihr", "dcsi" or "blend" over the true one, in power or in amplitude."""
        if method not in METHODS:
            raise ValueError(f"there is no method named {method!r}; choose from {', '.join(METHODS)}")
        share = {"sihr": 0.0, "dcsi": 1.0}.get(method, weight)
        mixed = share**2 * self._dcsi + (1 - share) ** 2 * self._sihr + 2 * share * (1 - share) * self._cross
        power = self._rihr if method == "rihr" else mixed
        return np.sqrt(power) if amplitude else power

    def bandwidth(self, method: str, weight: float = 0.5, amplitude: bool = False) -> float:
        """The last frequency, in Hz, up to which every step is within 10 % of the true spectrum."""
        within = np.abs(self.gain(method, weight, amplitude) - 1) <= _TOLERANCE
        return round(int(np.cumprod(within).sum()) * _STEP_HZ, 2)

    def widest_weight(self, amplitude: bool = False) -> float:
        """DCSI's share in the blend with the widest band. Of equally wide ones, the truest within it."""

        def merit(weight: float) -> tuple[float, float]:
            width = self.bandwidth("blend", weight, amplitude)
            errors = np.abs(self.gain("blend", weight, amplitude) - 1)
            return width, -float(errors[: round(width / _STEP_HZ)].max(initial=0))

        return max(_WEIGHTS.tolist(), key=merit)


def bandwidth_study(
    bpm: float = 72, cv: float = 0.1, alpha: float = 1.0, runs: int = 50, seed: int = 0
) -> Study:
    """Simulate `runs` heart rates of 10,000 points that vary as 1/f^alpha, and rebuild them from beats."""
    for name, value, lowest, highest in (
        ("bpm", bpm, 30, 200),
        ("cv", cv, 0.001, 0.3),
        ("alpha", alpha, 0, 2),
        ("runs", runs, 1, 10_000),
        ("seed", seed, 0, 10**9),
    ):
        if not lowest <= value <= highest:
            raise ValueError(f"{name} must be from {lowest} to {highest:,}, not {value}")
    generator = np.random.default_rng(seed)
    times = np.arange(_POINTS + 2 * _MARGIN) / RATE_HZ
    inner = slice(_MARGIN, -_MARGIN)
    sums = np.zeros((5, _POINTS // 2 + 1))
    for _ in range(runs):
        rate = bpm * np.maximum(1 + cv * _noise(generator, len(times), alpha), _LEAST_SHARE)
        beats = _beat_times(times, rate)
        series = np.array([rate[inner], *(method(beats, times[inner]) for method in (rihr, sihr, dcsi))])
        spectra = fft.rfft((series - series.mean(axis=1, keepdims=True)) * hann(_POINTS))
        sums[:4] += np.abs(spectra) ** 2
        sums[4] += (spectra[2] * spectra[3].conj()).real
    steps = np.rint(fft.rfftfreq(_POINTS, 1 / RATE_HZ) / _STEP_HZ).astype(int)
    true, *rebuilt = (np.bincount(steps, row)[1 : _STEPS + 1] for row in sums)
    return Study(np.arange(1, _STEPS + 1) * _STEP_HZ, *(power / true for power in rebuilt))


def _noise(generator: np.random.Generator, count: int, alpha: float) -> NDArray:
    lags = np.arange(1, count)
    response = np.concatenate([[1], np.cumprod((alpha / 2 + lags - 1) / lags)])
    noise = fftconvolve(generator.standard_normal(count), response)[:count]
    return (noise - noise.mean()) / noise.std()


def _beat_times(times_s: NDArray, bpm: NDArray) -> NDArray:
    # Holding each sample, as `microhrv simulate` does, would itself lose 5 % of the power at 0.5 Hz.
    fine = np.linspace(times_s[0], times_s[-1], _FINE * (len(times_s) - 1) + 1)
    phase = np.maximum.accumulate(CubicSpline(times_s, bpm / 60).antiderivative()(fine))
    return np.interp(np.arange(int(phase[-1]) + 1), phase, fine)
