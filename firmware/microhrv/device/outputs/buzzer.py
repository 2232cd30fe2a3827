"""A rhythm for each warning, on a buzzer or a vibration motor."""

from microhrv.compat import TYPE_CHECKING, const

if TYPE_CHECKING:
    from typing import Any

    from machine import Pin

_TICKS = const(0x3FFFFFFF)
_TONE_HZ = const(2700)  # near the resonance of small piezo discs

# Most urgent first. A rhythm has one bit for each 100 ms, lowest first, below 2^29.
# No pulse is under 200 ms, which a motor needs to spin up.
_KINDS = const(("faint", "pause", "apnea", "stress"))
_RHYTHMS = const((0b11011011011011, 0b111111111111, 0b111110001111100011111, 0b110011))
_REPEAT_MS = const((3000, 5000, 30000, 60000))


class Buzzer:
    def __init__(self, pin: "Pin", settings: "dict[str, Any]") -> None:
        self._output: Any = pin.value
        self._level = 1  # what the pin gets during a pulse
        if settings["buzzer"] == "tone":
            from machine import PWM

            self._output = PWM(pin, freq=_TONE_HZ, duty_u16=0).duty_u16
            self._level = 32768
        if settings["buzzer"] == "off" or settings["silent"] == "on":
            self._level = 0
        self._state = 0  # one bit for each of _KINDS that is on and not acknowledged
        self._rhythm = -1  # the place in _KINDS of the one being played
        self._since = 0  # ticks
        self.acknowledge()

    def on_record(self, record: "Any") -> None:
        if record.TYPE == "warning" and record.kind in _KINDS:
            bit = 1 << _KINDS.index(record.kind)
            self._state = self._state | bit if record.on else self._state & ~bit
            if not self._state:
                self.acknowledge()

    def acknowledge(self) -> None:
        """Silence the warnings that are on now. One that comes on later sounds again."""
        self._state = 0
        self._rhythm = -1
        self._output(0)

    def poll(self, now_ms: int) -> None:
        if not self._state:
            return
        urgent = 0
        while not self._state >> urgent & 1:
            urgent += 1
        elapsed = now_ms - self._since & _TICKS
        if urgent != self._rhythm or elapsed >= _REPEAT_MS[urgent]:
            self._rhythm = urgent
            self._since = now_ms
            elapsed = 0
        self._output(self._level * (_RHYTHMS[urgent] >> min(elapsed // 100, 29) & 1))
