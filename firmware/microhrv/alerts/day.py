"""Day mode: the published state, and the stress judgement and warning."""

from microhrv.alerts.base import Alerts
from microhrv.alerts.baseline import Baseline
from microhrv.alerts.state import State
from microhrv.alerts.stress import Stress
from microhrv.compat import TYPE_CHECKING, const
from microhrv.records import GOOD, Alert

if TYPE_CHECKING:
    from microhrv.records import Beat, Listener, Total
    from microhrv.settings import Settings

_SILENCE_MS = const(3000)  # with no usable beat for as long, the signal is lost


class DayAlerts(Alerts):
    def __init__(self, settings: "Settings", emit: "Listener", second: int, milli: int) -> None:
        self._emit = emit
        self._second = second
        self._milli = milli
        self._baseline = Baseline(settings["baseline_s"])
        self._state = State()
        self._stress = Stress(settings)
        self._alert = Alert()
        self._alert.kind = "stress"
        self._alert.on = False
        self._silent_ms = 0
        self._warnings = self._judged_s = self._judged_ms = self._stress_s = self._stress_ms = 0

    def on_beat(self, beat: "Beat") -> object:
        self._second = beat.second
        self._milli = beat.milli
        baseline = self._baseline
        if beat.hr and beat.quality == GOOD:
            self._silent_ms = 0
            if not baseline.ready:
                baseline.add(beat)
            if beat.cvrr is not None and beat.nep is not None:
                self._state.add(beat.hr, beat.cvrr, beat.nep)
            self._stress.add(beat.rr, beat.hr)
            if baseline.ready:
                self._state.judge(beat, baseline)
                self._stress.judge(beat.rr, baseline.hr)
                beat.stressed = self._stress.stressed
        else:
            baseline.lose(min(beat.rr, 60_000))
            if beat.quality != GOOD:
                self._forget()
        if not baseline.ready:
            beat.state = "calibrating"
        self._show()

    def on_gap(self, second: int, milli: int) -> object:
        ms = min(second - self._second, 60) * 1000 + milli - self._milli
        self._second = second
        self._milli = milli
        self._baseline.lose(ms)
        self._silent_ms = min(self._silent_ms + ms, _SILENCE_MS)
        if self._silent_ms == _SILENCE_MS:
            self._forget()
            self._show()

    def retake_baseline(self, second: int, milli: int) -> object:
        self._baseline.restart()
        self.silence(second, milli)

    def warm_up_pct(self) -> int:
        return self._baseline.progress_pct()

    def silence(self, second: int, milli: int) -> object:
        self._forget()
        self._show()

    def totals(self) -> "list[Total]":
        return [
            ("stress_s", self._stress_s, 1),
            ("judged_s", self._judged_s, 1),
            ("stress_warnings", self._warnings, 1),
        ]

    def _forget(self) -> None:
        self._state.reset()
        self._stress.reset()

    def _show(self) -> None:
        alert = self._alert
        if alert.on != self._stress.warning:
            alert.on = self._stress.warning
            alert.second = self._second
            alert.milli = self._milli
            self._warnings += alert.on
            self._emit(alert)
