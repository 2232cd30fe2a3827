"""A recording, as the stream of inputs that the firmware takes."""

from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Interval(NamedTuple):
    """A beat `ms` after the previous beat or gap. The fields are those of `Monitor.beat`."""

    ms: int
    trusted: bool = True
    height: int = 0
    level: int = 0


class Gap(NamedTuple):
    """`ms` with no usable data. In a list of intervals, the next one starts where the gap ends."""

    ms: int


class Samples(NamedTuple):
    """Waveform samples, 0-65535, as array("H") of any length."""

    values: "array[int]"


class Command(NamedTuple):
    """What the wearer asked for: "mark", "retake", or the name of a mode."""

    name: str


Event = Interval | Gap | Samples | Command

# One line of `--jsonl` output, parsed.
Record = dict[str, Any]


@dataclass
class Recording:
    """`events` may be a stream that can be read only once.

    `signal` says where the beats come from. A device log of a pulse is "ppg" with no `rate`,
    and holds intervals rather than samples.
    """

    signal: str
    events: Iterable[Event]
    rate: int | None = None  # Hz; 50-250 for "ppg", 100-500 for "ecg"
    name: str = ""
    settings: dict[str, int | str] = field(default_factory=dict)  # those a log was recorded with

    @classmethod
    def from_intervals(cls, intervals: Iterable[float], name: str = "") -> "Recording":
        return cls("rr", (Interval(round(ms)) for ms in intervals), name=name)
