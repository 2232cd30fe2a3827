"""Runs on the Pico: times the monitor's stages one by one, and the floating-point baseline beside them."""

import gc
from time import ticks_diff, ticks_us

import plain_float
from timing import intervals

from microhrv.beats.gate import HOLD, Gate
from microhrv.compat import TYPE_CHECKING
from microhrv.indices.arv import Arv
from microhrv.indices.breath import Breathing
from microhrv.indices.cvrr import Cvrr
from microhrv.indices.nep import Nep, NepFrequency
from microhrv.indices.rsap import Rsap
from microhrv.indices.spline import Spline
from microhrv.indices.window import WindowIndices

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


def stages(signal: str, warm_up_s: int) -> "dict[str, float]":
    """ms of CPU for each second of signal."""
    gate, frequency, breathing = Gate(), NepFrequency(), Breathing(signal)
    windows = WindowIndices(lambda window: None)
    steps: dict[str, Callable[[int], object]] = {
        "gate": lambda rr: gate.judge(rr, True) == HOLD and gate.resolve(rr),
        "nep_cvrr_rsap": _BeatIndices().add,
        "nep_frequency": lambda rr: frequency.add(rr, True),
        "breathing": lambda rr: breathing.add(rr, True, rr & 15, rr & 7),
        "windows": windows.add,
    }
    return {name: _rate(step, warm_up_s) for name, step in steps.items()}


def against_floats(warm_up_s: int) -> "dict[str, dict[str, float]]":
    """The same job both ways: ms for a beat's three indices, and for 30 s of intervals to become an ARV."""
    series = [float(rr) for rr in intervals()]
    beats = 40
    firmware = _BeatIndices()
    whole = intervals()[: 20 + beats]
    for rr in whole[:20]:
        firmware.add(rr)
    began = _start()
    for rr in whole[20:]:
        firmware.add(rr)
    per_beat = {"firmware_ms": _ms_since(began) / beats, "firmware_value": (firmware.cvrr.value or 0) / 1000}
    began = _start()
    for end in range(21, 21 + beats):
        recent = series[end - 20 : end]
        values = plain_float.nep(recent), plain_float.cvrr(recent), plain_float.rsap(recent[2:])
    per_beat.update(baseline_ms=_ms_since(began) / beats, baseline_value=values[1])

    model = Arv()
    found: list[int] = []

    def fit(oldest: int, age: int) -> None:
        model.fit(spline.grid, oldest)
        found.append(model.value or 0)

    spline = Spline(60, fit)
    per_window = {"firmware_ms": 30 * _rate(spline.add, warm_up_s), "firmware_value": found[0] / 1000}
    times = [series[0]]
    while times[-1] < 185_000:
        times.append(times[-1] + series[len(times)])
    began = _start()
    value = plain_float.arv(plain_float.resample(times, series[: len(times)], 180_000))
    per_window.update(baseline_ms=_ms_since(began), baseline_value=value)
    return {"nep_cvrr_rsap": per_beat, "arv": per_window}


class _BeatIndices:
    def __init__(self) -> None:
        self.nep, self.cvrr, self.rsap = Nep(), Cvrr(), Rsap()

    def add(self, rr: int) -> None:
        self.nep.add(rr, True)
        self.cvrr.add(rr)
        self.rsap.add(rr, True)


def _rate(step: "Callable[[int], object]", warm_up_s: int) -> float:
    series = intervals()
    first = passed_ms = 0
    while passed_ms < warm_up_s * 1000:
        step(series[first])
        passed_ms += series[first]
        first += 1
    series = series[first:]
    began = _start()
    for rr in series:
        step(rr)
    return 1000 * _ms_since(began) / sum(series)


def _start() -> "Any":
    gc.collect()
    return ticks_us()


def _ms_since(began: "Any") -> float:
    return ticks_diff(ticks_us(), began) / 1000
