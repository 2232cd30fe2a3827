"""Run intervals through the firmware's sleep mode, with a model of our choosing."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from microhrv.alerts import apnea_model
from microhrv.alerts.apnea_score import ApneaScore
from microhrv.monitor import Monitor
from microhrv.records import Record
from microhrv_host.settings import resolve


class Model(NamedTuple):
    """The arguments of `ApneaScore`."""

    weights: bytes
    bias: int
    scale: int


SHIPPED = Model(apnea_model.WEIGHTS, apnea_model.BIAS, apnea_model.SCALE)


@dataclass
class Outcome:
    """Times are in s. `features` and `minutes` have an item for each minute from the start."""

    features: list[list[int] | None] = field(default_factory=list)
    minutes: list[dict[str, Any]] = field(default_factory=list)
    episodes: list[range] = field(default_factory=list)
    onsets: dict[str, list[float]] = field(default_factory=lambda: {"apnea": [], "pause": []})
    summary: dict[str, Any] = field(default_factory=dict)

    def note(self, record: Any) -> None:  # noqa: ANN401
        if record.TYPE == "minute":
            self.minutes.append(_fields(record))
        elif record.TYPE == "episode":
            self.episodes.append(range(record.second, record.second + record.duration_s))
        elif record.TYPE == "warning" and record.on:
            self.onsets[record.kind].append(record.second + record.milli / 1000)
        elif record.TYPE == "summary":
            self.summary = _fields(record)


def _fields(record: Record) -> dict[str, Any]:
    """In the record's own integer units."""
    return {name: getattr(record, name) for name in record.FIELDS[::2]}


class _WatchedScore(ApneaScore):
    def __init__(self, model: Model, seen: list[list[int] | None]) -> None:
        super().__init__(*model)
        self._seen = seen

    def add(self, features: Any) -> int | None:  # noqa: ANN401
        self._seen.append(features and list(features))
        return super().add(features)


class _Unused:
    """Stands in for the spectra and the breathing rate, which are slow and which sleep mode never reads."""

    value = None

    def add(self, *_: object) -> None:
        pass

    gap = skip = finish = add


def run(intervals: Iterable[int], model: Model = SHIPPED) -> Outcome:
    outcome = Outcome()
    monitor: Any = Monitor(resolve(mode="sleep", assignments=["signal=rr"]), outcome.note)
    monitor._windows = monitor._breathing = _Unused()
    monitor._alerts._score = _WatchedScore(model, outcome.features)
    for ms in intervals:
        monitor.beat(ms)
    monitor.finish()
    return outcome
