"""Score detected beats, and the intervals between them, against reference beats. All times are in ms."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from statistics import fmean, median
from typing import NamedTuple

TOLERANCE_MS = 150
_LAGS_MS = range(0, 1001, 10)


class Score(NamedTuple):
    hits: int
    detected: int
    reference: int
    interval_error_ms: float | None  # mean absolute, over the intervals whose two beats are hits
    lag_ms: float = 0


def match(reference: Sequence[float], detected: Sequence[float], lag_ms: float = 0) -> list[tuple[int, int]]:
    """The hits, one to one, as indices into the two rising sequences. Detections come `lag_ms` late."""
    pairs = []
    at = 0
    for index, beat in enumerate(reference):
        time = beat + lag_ms
        while at < len(detected) and detected[at] < time - TOLERANCE_MS:
            at += 1
        if at == len(detected) or detected[at] > time + TOLERANCE_MS:
            continue
        # Of two candidates the nearer is the hit, unless the next reference beat could use it.
        free_until = (
            reference[index + 1] + lag_ms - TOLERANCE_MS if index + 1 < len(reference) else float("inf")
        )
        while (
            at + 1 < len(detected)
            and detected[at + 1] < free_until
            and abs(detected[at + 1] - time) < abs(detected[at] - time)
        ):
            at += 1
        pairs.append((index, at))
        at += 1
    return pairs


def score(reference: Sequence[float], detected: Sequence[float], lag_ms: float = 0) -> Score:
    pairs = match(reference, detected, lag_ms)
    errors = [
        abs(detected[found_end] - detected[found_start] - (reference[end] - reference[start]))
        for (start, found_start), (end, found_end) in pairwise(pairs)
        if end == start + 1
    ]
    return Score(len(pairs), len(detected), len(reference), fmean(errors) if errors else None, lag_ms)


def score_with_lag(reference: Sequence[float], detected: Sequence[float]) -> Score:
    """For a pulse against an ECG: the score at the one lag, of 0-1 s, that gives the most hits.

    Many lags tie, and at a steady rate some of those are a whole beat out. The closest fit decides.
    """

    def fit(lag: int) -> tuple[int, float]:
        pairs = match(reference, detected, lag)
        return len(pairs), -sum(abs(detected[found] - reference[index] - lag) for index, found in pairs)

    return score(reference, detected, max(_LAGS_MS, key=fit))


def pooled_f1(scores: Iterable[Score]) -> float:
    """F1 over every beat of every record."""
    scores = list(scores)
    total = sum(each.detected + each.reference for each in scores)
    return 2 * sum(each.hits for each in scores) / total if total else 0.0


def median_interval_error(scores: Iterable[Score]) -> float | None:
    errors = [each.interval_error_ms for each in scores if each.interval_error_ms is not None]
    return median(errors) if errors else None
