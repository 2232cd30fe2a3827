"""The autoregressive model of a 2 Hz series, and its spectrum."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import solve_toeplitz

RATE_HZ = 2
LF_HZ = (0.04, 0.15)
HF_HZ = (0.15, 0.4)
_MAX_ORDER = 20
_STEP_HZ = 0.00005


class Model(NamedTuple):
    coefficients: NDArray  # x[n] is predicted as their dot product with x[n-1], x[n-2], ...
    error: float  # ms^2
    variance: float  # ms^2

    @property
    def arv(self) -> float:
        return self.error / self.variance

    def spectrum(self, frequencies_hz: ArrayLike) -> NDArray:
        """One-sided density in ms^2/Hz."""
        delay = np.exp(-2j * np.pi * np.asarray(frequencies_hz) / RATE_HZ)
        response = np.polynomial.polynomial.polyval(delay, np.concatenate([[1], -self.coefficients]))
        return 2 * self.error / RATE_HZ / np.abs(response) ** 2

    def power(self, band_hz: tuple[float, float]) -> float:
        """The area of the spectrum over a band, in ms^2."""
        frequencies = np.linspace(*band_hz, round((band_hz[1] - band_hz[0]) / _STEP_HZ) + 1)
        return float(np.trapezoid(self.spectrum(frequencies), frequencies))


def fit(series: ArrayLike) -> Model | None:
    """Yule-Walker at the order with the least FPE. None if the series is flat, with an SD below 0.25 ms."""
    values = np.asarray(series, float)
    values = values - values.mean()
    if values.std() < 0.25:
        return None
    count = len(values)
    covariance = np.array([values[: count - lag] @ values[lag:] for lag in range(_MAX_ORDER + 1)]) / count
    candidates = []
    for order in range(1, _MAX_ORDER + 1):
        coefficients = solve_toeplitz(covariance[:order], covariance[1 : order + 1])
        error = float(covariance[0] - coefficients @ covariance[1 : order + 1])
        final_error = error * (count + order + 1) / (count - order - 1)
        candidates.append((final_error, Model(coefficients, error, float(covariance[0]))))
    return min(candidates, key=lambda candidate: candidate[0])[1]
