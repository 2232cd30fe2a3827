"""The intervals that the methods work on."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from microhrv_host import runtimes
from microhrv_host.analysis._series import rising
from microhrv_host.recording import Record, Recording
from microhrv_host.settings import Settings

BRIDGE_S = 10  # the longest hole that a window may hold, as on the device
_LEAST_COVERAGE = 0.8
_LINKED_S = 0.0005


@dataclass(frozen=True)
class Beats:
    """Usable intervals, each at the time of the beat that ends it. Those left out leave holes."""

    times_s: NDArray
    intervals_ms: NDArray
    duration_s: float
    markers_s: tuple[float, ...] = ()

    @classmethod
    def from_times(cls, times_s: ArrayLike) -> Self:
        """From the times of consecutive beats. Every interval is used, with no gate."""
        times = rising(times_s, 2)
        return cls(times[1:], 1000 * np.diff(times), float(times[-1]))

    @classmethod
    def from_intervals(cls, intervals_ms: ArrayLike) -> Self:
        """From consecutive intervals after a beat at 0. Every one is used, with no gate."""
        return cls.from_times(np.concatenate([[0], np.cumsum(np.asarray(intervals_ms, float))]) / 1000)

    @classmethod
    def from_recording(cls, recording: Recording, settings: Settings | None = None) -> Self:
        """Run any recording through the firmware, and keep what it accepts while the signal is good."""
        return cls.from_records(runtimes.run(recording, settings))

    @classmethod
    def from_records(cls, records: Iterable[Record]) -> Self:
        """As `from_recording`, from the records that the firmware gave."""
        times, intervals, markers = [], [], []
        good = False
        end = 0.0
        for record in records:
            time = record["t"] / 1000
            end = max(end, time)
            if record["type"] == "signal":
                good = record["quality"] == "good"
            elif record["type"] == "marker":
                markers.append(time)
            elif record["type"] == "beat" and record["ok"] and good:
                times.append(time)
                intervals.append(record["rr"])
        return cls(np.array(times, float), np.array(intervals, float), end, tuple(markers))

    def chains(self) -> list[NDArray]:
        """The beat times of each run of intervals with no hole in it."""
        starts = self.times_s - self.intervals_ms / 1000
        cuts = np.flatnonzero(starts[1:] - self.times_s[:-1] > _LINKED_S) + 1
        return [
            np.concatenate([firsts[:1], ends])
            for firsts, ends in zip(np.split(starts, cuts), np.split(self.times_s, cuts), strict=True)
            if len(ends)
        ]

    def coverage(self, start_s: float, end_s: float) -> float:
        """The share of a stretch that usable intervals fill."""
        first, last = self.times_s.searchsorted([start_s, end_s], "right")
        ends = self.times_s[first : last + 1]
        starts = ends - self.intervals_ms[first : last + 1] / 1000
        return float(np.sum(ends.clip(start_s, end_s) - starts.clip(start_s, end_s)) / (end_s - start_s))

    def usable(self, start_s: float, end_s: float) -> bool:
        """Whether intervals fill 80 % of a stretch, with no hole of more than 10 s."""
        first, last = self.times_s.searchsorted([start_s, end_s])
        longest = np.diff(self.times_s[first:last], prepend=start_s, append=end_s).max()
        return bool(longest <= BRIDGE_S) and self.coverage(start_s, end_s) >= _LEAST_COVERAGE
