"""Fit the logistic regression, and round it to the firmware's bytes."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from sklearn.linear_model import LogisticRegression

from microhrv_host.training.examples import Examples
from microhrv_host.training.firmware import Model

_PENALTY = 400  # on the squared weights of standardised features


def fit(nights: Sequence[Examples]) -> Model:
    """Newton's method has no random start, so the same examples give the same model."""
    views = np.concatenate([night.views for night in nights], dtype=np.float64)
    apnea = np.concatenate([night.apnea for night in nights])
    weight = np.concatenate([np.full(len(night.apnea), night.weight) for night in nights])
    # Equal classes: how much apnea a training set holds says nothing about the next wearer.
    share = np.average(apnea, weights=weight)
    weight *= np.where(apnea, 0.5 / share, 0.5 / (1 - share))
    mean, spread = views.mean(axis=0), views.std(axis=0) + 1
    views -= mean
    views /= spread
    regression = LogisticRegression(C=1 / _PENALTY, solver="newton-cholesky", tol=1e-7)
    regression.fit(views, apnea, sample_weight=weight)
    weights = regression.coef_[0] / spread
    scale = int(120 / np.abs(weights).max()) // 16 * 16
    rounded = _round(
        weights * scale, (views.T @ views + _PENALTY * np.eye(len(mean))) * np.outer(spread, spread)
    )
    # From the rounded weights, so that rounding does not move the average minute's score.
    bias = round(regression.intercept_[0] * scale - rounded @ mean)
    return Model((rounded + 128).astype(np.uint8).tobytes(), bias, scale)


def _round(weights: NDArray[np.float64], covariance: NDArray[np.float64]) -> NDArray[np.float64]:
    """Round to +-127 one at a time, letting the weights of correlated features make up for each error."""
    factor = np.linalg.cholesky(np.linalg.inv(covariance)).T
    rounded = weights.copy()
    for at, row in enumerate(factor):
        whole = np.clip(np.round(rounded[at]), -127, 127)
        rounded[at:] -= (rounded[at] - whole) / row[at] * row[at:]
        rounded[at] = whole
    return rounded
