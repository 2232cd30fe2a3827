"""Find beats in a pulse wave, at the steepest point of each upstroke."""

from microhrv.compat import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Any


class PulseDetector:
    def __init__(self, rate_hz: int, sink: "Any") -> None:
        self._rate = rate_hz
        self._sink = sink
        self._rest = 0  # ms / rate_hz not yet counted
        self._age = 0  # ms since the last report
        self._linked = False
        self._fast = self._slow = -1  # counts / 16
        self._envelope = self._best = self._best_age = 0

    def feed(self, samples: "Any", count: int) -> None:
        rate = self._rate
        for at in range(count):
            if self._slow < 0:
                self._fast = self._slow = samples[at] << 4
            self._pass(1)
            self._fast += ((samples[at] << 4) - self._fast) * 25 // rate
            slope = self._fast - self._slow
            self._slow += slope * 25 // rate
            self._envelope = max(slope, self._envelope - self._envelope // (2 * rate))
            if slope > self._best and 3 * slope > 2 * self._envelope:
                self._best = slope
                self._best_age = self._age
            elif self._best and self._age - self._best_age > 220:
                if self._linked:
                    self._sink.beat(self._best_age, True, 0, 0)
                else:
                    self._sink.gap(self._best_age)
                self._age -= self._best_age
                self._linked = True
                self._best = 0
            elif not self._best and self._age > (3000 if self._linked else 1000):
                self.finish()

    def skip(self, count: int) -> None:
        self._pass(count)
        self.finish()

    def finish(self) -> None:
        self._sink.gap(self._age)
        self._age = self._best = 0
        self._linked = False

    def _pass(self, count: int) -> None:
        self._rest += count * 1000
        self._age += self._rest // self._rate
        self._rest %= self._rate
