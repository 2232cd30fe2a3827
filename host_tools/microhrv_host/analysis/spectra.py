"""Autoregressive spectra of a recording, and the autonomic balance standardised over all of it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from microhrv_host.analysis._series import grid, spline
from microhrv_host.analysis.beats import BRIDGE_S, Beats
from microhrv_host.reference import autoregression, windows
from microhrv_host.reference.autoregression import HF_HZ, LF_HZ, RATE_HZ, Model

_FREQUENCIES_HZ = np.arange(501) / 1000
_SHORTEST_S = 30
_FEWEST_WINDOWS = 4  # with fewer, a z score is little more than a sign
_MOST_HELD = 5  # points before the first interval, which stands up to 2.5 s after the start


class Spectra(NamedTuple):
    end_s: NDArray  # of each window
    order: NDArray
    arv: NDArray
    lf: NDArray  # ms^2
    hf: NDArray  # ms^2
    frequencies_hz: NDArray  # 0 to 0.5 in steps of 0.001
    density: NDArray  # ms^2/Hz, with a row for each frequency and a column for each window


class Balance(NamedTuple):
    end_s: NDArray  # of each window
    lf: NDArray  # ms^2
    hf: NDArray  # ms^2
    balance: NDArray  # above zero is parasympathetic


def ar_spectra(beats: Beats, window_s: int = 180, step_s: int = 30) -> Spectra:
    """The device's model in floating point, for each window. NaN where one is flat or not `beats.usable`."""
    ends, models = _models(beats, window_s, step_s)
    density = np.full((len(_FREQUENCIES_HZ), len(ends)), np.nan, np.float32)
    for at, model in enumerate(models):
        if model:
            density[:, at] = model.spectrum(_FREQUENCIES_HZ)
    order = np.array([len(model.coefficients) if model else np.nan for model in models])
    arv = np.array([model.arv if model else np.nan for model in models])
    lf, hf = _powers(models, LF_HZ), _powers(models, HF_HZ)
    return Spectra(ends, order, arv, lf, hf, _FREQUENCIES_HZ.copy(), density)


def whole_balance(beats: Beats, window_s: int = 30, step_s: int = 30) -> Balance:
    """z(HF) - z(LF/HF) against the whole recording, as published. NaN with fewer than 4 usable windows."""
    ends, models = _models(beats, window_s, step_s)
    lf, hf = _powers(models, LF_HZ), _powers(models, HF_HZ)
    known = hf > 0
    balance = np.full(len(ends), np.nan)
    if known.sum() >= _FEWEST_WINDOWS:
        balance[known] = windows.balance(lf[known], hf[known])
    return Balance(ends, lf, hf, balance)


def _powers(models: list[Model | None], band_hz: tuple[float, float]) -> NDArray:
    return np.array([model.power(band_hz) if model else np.nan for model in models])


def _models(beats: Beats, window_s: int, step_s: int) -> tuple[NDArray, list[Model | None]]:
    if window_s < _SHORTEST_S or step_s < 1:
        raise ValueError(f"the window must be {_SHORTEST_S} s or more, and the step 1 s or more")
    series = spline(beats.times_s, beats.intervals_ms, grid(0, beats.duration_s, RATE_HZ), BRIDGE_S)
    first = int(np.isfinite(series).argmax())
    if 0 < first <= _MOST_HELD:
        series[:first] = beats.intervals_ms[0]
    ends = range(window_s, int(beats.duration_s) + 1, step_s)
    models = []
    for end in ends:
        points = series[(end - window_s) * RATE_HZ + 1 : end * RATE_HZ + 1]
        usable = np.isfinite(points).all() and beats.usable(end - window_s, end)
        models.append(autoregression.fit(points) if usable else None)
    return np.array(ends, float), models
