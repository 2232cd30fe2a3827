"""Beats by integral pulse frequency modulation: a beat falls where a heart rate's integral is whole."""

import cmath
import math
import random
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from statistics import fmean, pstdev

_GRID_HZ = 4
_LEAST_SHARE = 0.2  # of the mean rate: a wide variation must not stop the heart or run it backwards


def beat_times(
    seconds: float,
    bpm: float = 70,
    *,
    cv: float = 0.04,
    alpha: float = 1.0,
    breaths_per_min: float = 15,
    rsa: float = 0.04,
    seed: int = 0,
) -> list[float]:
    """Beat times in s, from a beat at 0 up to `seconds`.

    The heart rate varies as 1/f^alpha with an SD of `cv` times its mean. Breathing adds a sine whose
    amplitude is `rsa` times the mean.
    """
    count = math.ceil(seconds * _GRID_HZ) + 1
    noise = power_law_noise(count, alpha, seed) if cv else [0.0] * count
    shares = (
        1 + cv * value + rsa * breathing((at + 0.5) / _GRID_HZ, breaths_per_min)
        for at, value in enumerate(noise)
    )
    rates = (bpm * max(share, _LEAST_SHARE) for share in shares)
    return [time for time in integrate(rates, _GRID_HZ) if time <= seconds]


def breathing(time: float, breaths_per_min: float) -> float:
    """The chest's position, -1 to 1. Beats and waveforms share it, so that they stay in step."""
    return math.sin(2 * math.pi * breaths_per_min / 60 * time)


def integrate(bpm: Iterable[float], rate_hz: float) -> Iterator[float]:
    """Beat times in s, from a beat at 0, for a heart rate that is held for 1 / `rate_hz` s a value."""
    yield 0.0
    phase = 0.0
    for at, value in enumerate(bpm):
        step = value / 60 / rate_hz
        phase += step
        while phase >= 1:
            phase -= 1
            yield (at + 1 - phase / step) / rate_hz


def intervals_ms(times: Iterable[float]) -> list[int]:
    """Whole ms between beats. The times are rounded, not the intervals, so that no error builds up."""
    return [end - start for start, end in pairwise(round(time * 1000) for time in times)]


def power_law_noise(count: int, alpha: float, seed: int = 0) -> list[float]:
    """Noise with a 1/f^alpha spectrum, a mean of 0 and an SD of 1."""
    generator = random.Random(seed)
    white = [generator.gauss(0, 1) for _ in range(count)]
    response = [1.0]
    for k in range(1, count):
        response.append(response[-1] * (alpha / 2 + k - 1) / k)
    values = _convolve(white, response) if alpha else white
    mean, deviation = fmean(values), pstdev(values) or 1
    return [(value - mean) / deviation for value in values]


def _convolve(first: Sequence[float], second: Sequence[float]) -> list[float]:
    """The first len(first) terms. Summed directly, a night's would take hours."""
    count = len(first)
    size = 1 << (2 * count - 1).bit_length()
    # The square of first + j second has twice their convolution as its imaginary part.
    spectrum = _fft([complex(a, b) for a, b in zip(first, second, strict=True)] + [0j] * (size - count))
    conjugate = _fft([(value * value).conjugate() for value in spectrum])
    return [-value.imag / (2 * size) for value in conjugate[:count]]


def _fft(values: list[complex]) -> list[complex]:
    """Radix 2, arranged so that every pass is the same few list operations."""
    half = len(values) // 2
    turns = [cmath.rect(1, -math.pi * k / half) for k in range(half)]
    for stage in range(half.bit_length()):
        low, high = values[:half], values[half:]
        values = values.copy()
        values[::2] = [a + b for a, b in zip(low, high, strict=True)]
        values[1::2] = [(low[k] - high[k]) * turns[k >> stage << stage] for k in range(half)]
    order = [0]
    while len(order) < len(values):
        order = [2 * k for k in order] + [2 * k + 1 for k in order]
    return [values[k] for k in order]
