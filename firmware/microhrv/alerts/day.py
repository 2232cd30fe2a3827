"""Day mode: the published state, the stress judgement and its warning."""

from microhrv.alerts.base import Alerts
from microhrv.alerts.baseline import Baseline
from microhrv.alerts.state import State
from microhrv.alerts.stress import Stress
from microhrv.alerts.switch import Switch
from microhrv.compat import TYPE_CHECKING, const
from microhrv.fixed import zeros
from microhrv.records import GOOD

if TYPE_CHECKING:
    from microhrv.records import Beat, Listener, Total
    from microhrv.settings import Settings

# Times since the last usable beat.
_SILENCE_MS = const(3000)  # from here, a gap means that the signal is lost
_STALE_MS = const(10_000)  # beyond this, the averages start again
_LONGEST_MS = const(1_000_000)  # more than any baseline

_RAISED = const(1030)  # hr_ratio

# Slots of the time judged: ms up to the carry, and whole seconds two slots later.
_CALM = const(0)
_STRESSED = const(1)
_SECONDS = const(2)
_CARRY_S = const(1000)


class DayAlerts(Alerts):
    def __init__(self, settings: "Settings", emit: "Listener", second: int, milli: int) -> None:
        self._baseline = Baseline(settings["baseline_s"])
        self._state = State()
        self._stress = Stress(settings["stress_rise_pct"])
        self._switch = Switch("stress", emit)
        self._hold_ms = 1000 * settings["stress_hold_s"]
        self._evidence_ms = 0  # up to the hold and one beat
        self._lost_ms = 0  # since the last usable beat, up to the longest
        self._times = zeros("i", 4)
        self._second = second
        self._milli = milli

    def on_beat(self, beat: "Beat") -> object:
        self._second = beat.second
        self._milli = beat.milli
        beat.state = beat.stressed = beat.hr_ratio = beat.cvrr_ratio = beat.nep_ratio = None
        baseline = self._baseline
        if beat.quality != GOOD:
            self._skip(beat.rr)
            self.silence(beat.second, beat.milli)
        elif not beat.hr:
            self._skip(beat.rr)
        else:
            self._lost_ms = 0
            if not baseline.hr:
                baseline.add(beat)
            if beat.nep is not None:
                self._stress.add(beat, baseline)
                # Both need 7 fresh beats.
                if beat.stressed is None:
                    self._state.add(beat, None)
                else:
                    self._state.add(beat, baseline)
                    self._count(beat, beat.stressed)
        if not baseline.hr:
            beat.state = "calibrating"

    def on_gap(self, second: int, milli: int) -> object:
        self._skip((second - self._second) * 1000 + milli - self._milli)
        self._second = second
        self._milli = milli
        if self._lost_ms >= _SILENCE_MS:
            self.silence(second, milli)

    def retake_baseline(self, second: int, milli: int) -> object:
        self._baseline.reset()
        self._stress.reset()
        self.silence(second, milli)

    def warm_up_pct(self) -> int:
        baseline = self._baseline
        return 100 if baseline.hr else min(100 * baseline.elapsed_ms // baseline.length_ms, 99)

    def silence(self, second: int, milli: int) -> object:
        self._evidence_ms = 0
        self._switch.set(False, second, milli)

    def totals(self) -> "list[Total]":
        calm_ms, stressed_ms, calm_s, stressed_s = self._times
        return [
            ("stress_s", stressed_s + stressed_ms // 1000, 1),
            ("judged_s", calm_s + stressed_s + (calm_ms + stressed_ms) // 1000, 1),
            ("stress_warnings", self._switch.count, 1),
        ]

    def _count(self, beat: "Beat", stressed: bool) -> None:
        """Add the beat's time to the totals, and to the evidence for or against the warning."""
        times = self._times
        slot = _STRESSED if stressed else _CALM
        times[slot] = ms = times[slot] + beat.rr
        if ms >= 1000 * _CARRY_S:
            times[slot] -= 1000 * _CARRY_S
            times[slot + _SECONDS] += _CARRY_S
        # The judgement lingers after a rise. Only a rate that is still raised speaks for the warning.
        if stressed and (beat.hr_ratio or 0) >= _RAISED:
            if self._evidence_ms < self._hold_ms:
                self._evidence_ms += beat.rr
                if self._evidence_ms >= self._hold_ms:
                    self._switch.set(True, beat.second, beat.milli)
        elif self._evidence_ms:
            self._evidence_ms -= beat.rr
            if self._evidence_ms <= 0:
                self.silence(beat.second, beat.milli)

    def _skip(self, ms: int) -> None:
        ms = min(ms, _LONGEST_MS)
        self._baseline.skip(ms)
        self._lost_ms = min(self._lost_ms + ms, _LONGEST_MS)
        if self._lost_ms > _STALE_MS:
            self._stress.reset()
