"""The stress judgement and its warning."""

from microhrv.compat import TYPE_CHECKING

if TYPE_CHECKING:
    from microhrv.settings import Settings


class Stress:
    def __init__(self, settings: "Settings") -> None:
        self._rise = 1000 + settings.get("stress_rise_permille", 50)
        self._hold_ms = 1000 * settings.get("stress_hold_s", 30)
        self.reset()

    def reset(self) -> None:
        self._hr = self._evidence_ms = 0
        self.stressed = self.warning = False

    def add(self, rr: int, hr: int) -> None:
        self._hr += (hr * 16 - self._hr) >> 3 if self._hr else hr * 16

    def judge(self, rr: int, baseline_hr: int) -> None:
        self.stressed = self._hr * 1000 > baseline_hr * self._rise
        self._evidence_ms = max(0, min(self._evidence_ms + (rr if self.stressed else -rr), self._hold_ms))
        if self._evidence_ms == self._hold_ms:
            self.warning = True
        elif not self._evidence_ms:
            self.warning = False
