"""The wearer's resting heart rate, CVRR and NEP."""

from microhrv.compat import TYPE_CHECKING, const
from microhrv.fixed import ratio

if TYPE_CHECKING:
    from microhrv.records import Beat

_MOST_LOST = const(250)  # ms of each second of the baseline
_SILENCE_MS = const(10_000)


class Baseline:
    """The means over `length_s` (30-900) from the first usable beat, valid once `ready`.

    It starts again when a quarter of that time is unusable, or 10 s in a row.
    """

    def __init__(self, length_s: int) -> None:
        self._length_s = length_s
        self.restart()

    def restart(self) -> None:
        self.ready = False
        self.hr = 0  # 0.01 / 16 bpm, up to 384,000
        self.cvrr = 0  # 0.001 / 16 %, up to 2.3 million
        self.nep = 0  # 0.001 / 16, up to 16,000
        self._elapsed_ms = self._lost_ms = self._silent_ms = 0
        # Up to 3600 beats, so each sum stays below 2^29.
        self._beats = self._cvrr_beats = self._nep_beats = 0
        self._hr_sum = self._cvrr_sum = self._nep_sum = 0

    def progress_pct(self) -> int:
        return 100 if self.ready else min(self._elapsed_ms // (10 * self._length_s), 99)

    def add(self, beat: "Beat") -> None:
        """Take a usable beat. The first one that ends after the baseline makes it ready."""
        self._elapsed_ms += beat.rr
        self._silent_ms = 0
        if self._elapsed_ms > 1000 * self._length_s:
            self._close()
            return
        self._beats += 1
        self._hr_sum += beat.hr or 0
        if beat.cvrr is not None:
            self._cvrr_beats += 1
            self._cvrr_sum += beat.cvrr
        if beat.nep is not None:
            self._nep_beats += 1
            self._nep_sum += beat.nep

    def lose(self, ms: int) -> None:
        """`ms`, below 2^29, pass with no usable beat."""
        if self._beats and not self.ready:
            self._elapsed_ms += ms
            self._lost_ms += ms
            self._silent_ms += ms
            if self._lost_ms > _MOST_LOST * self._length_s or self._silent_ms > _SILENCE_MS:
                self.restart()

    def _close(self) -> None:
        self.hr = ratio(self._hr_sum, self._beats, 4)
        self.cvrr = ratio(self._cvrr_sum, self._cvrr_beats or 1, 4)
        self.nep = ratio(self._nep_sum, self._nep_beats or 1, 4)
        self.ready = True
