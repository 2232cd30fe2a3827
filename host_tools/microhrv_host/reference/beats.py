"""The per-beat indices. Each function takes the intervals of one window, oldest first, in ms.

`linked[i]` is False when a beat is missing before interval i. Left out, all are linked.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def _points(intervals: NDArray, linked: ArrayLike | None) -> tuple[NDArray, NDArray]:
    """For each inner interval: whether it has both neighbours, and whether it is an extreme point."""
    links = np.ones(len(intervals), bool) if linked is None else np.asarray(linked, bool)
    judged = links[1:-1] & links[2:]
    steps = np.diff(intervals)
    return judged, judged & (steps[:-1] * steps[1:] < 0)


def nep(intervals: ArrayLike, linked: ArrayLike | None = None) -> float | None:
    judged, extreme = _points(np.asarray(intervals, float), linked)
    return float(extreme.sum() / judged.sum()) if judged.any() else None


def nep_frequency(intervals: ArrayLike, linked: ArrayLike | None = None) -> float | None:
    """In Hz."""
    share = nep(intervals, linked)
    return None if share is None else share * (float(np.mean(60000 / np.asarray(intervals, float))) - 2) / 120


def cvrr(intervals: ArrayLike) -> float | None:
    """In percent."""
    values = np.asarray(intervals, float)
    return float(100 * values.std() / values.mean()) if len(values) > 1 else None


def rsap(intervals: ArrayLike, linked: ArrayLike | None = None) -> float | None:
    """In ms^2. None for fewer than 18 intervals, or when breaks hide more than 4 points."""
    values = np.asarray(intervals, float)
    judged, extreme = _points(values, linked)
    if len(values) < 18 or (~judged).sum() > 4:
        return None
    stretch = np.cumsum(~judged)[extreme]
    period_s = 2 * np.diff(np.cumsum(values)[1:-1][extreme]) / 1000
    counted = (np.diff(stretch) == 0) & (period_s >= 1 / 0.4) & (period_s <= 1 / 0.15)
    return float(np.sum((np.diff(values[1:-1][extreme])[counted] / 2) ** 2))
