"""Arithmetic on a column of numbers, without numpy."""

from collections.abc import Sequence
from itertools import pairwise
from operator import sub


def differences(values: Sequence[float], lag: int = 1) -> list[float]:
    return list(map(sub, values[lag:], values))


def run_starts(places: list[int], apart: int) -> list[int]:
    """The first of each run of rising places. A step of more than `apart` ends a run."""
    return places[:1] + [at for before, at in pairwise(places) if at - before > apart]
