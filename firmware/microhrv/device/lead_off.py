"""Keep samples from the ECG detector while an electrode is loose."""

from microhrv.compat import TYPE_CHECKING, const

if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable

    from machine import Pin

    from microhrv.device.sampler import Detector

# 1 s at 250 Hz. The amplifier needs it to settle, and hum makes the pins flutter.
_SETTLE_SAMPLES = const(250)


class LeadOff:
    """Stands in front of the detector. The pins are high while a lead is off."""

    def __init__(self, pins: "list[Pin]", detector: "Detector", say: "Callable[[str, str], object]") -> None:
        self._pins = pins
        self._detector = detector
        self._say = say
        self._off = False
        self._settling = 0  # samples

    def poll(self, _now_ms: int) -> None:
        for pin in self._pins:
            if pin.value():
                self._settling = _SETTLE_SAMPLES
                if not self._off:
                    self._off = True
                    self._say("lead_off", "an ECG electrode is loose")

    def feed(self, samples: "array[int]", count: int) -> None:
        if self._settling > 0:
            self._settling -= count
            self._detector.skip(count)
            return
        if self._off:
            self._off = False
            self._say("lead_on", "the ECG electrodes are on")
        self._detector.feed(samples, count)

    def skip(self, count: int) -> None:
        self._detector.skip(count)
