"""Four gestures from one button, wired between a pulled-up pin and ground."""

from microhrv.compat import TYPE_CHECKING, const

if TYPE_CHECKING:
    from machine import Pin

_TICKS = const(0x3FFFFFFF)
# An edge counts at once and the next ones are ignored. Waiting for a steady level instead would
# lose a quick tap that only one poll sees.
_BOUNCE_MS = const(40)
_DOUBLE_MS = const(400)
_RETAKE_MS = const(2000)
_MODE_MS = const(5000)
_STUCK_MS = const(10000)  # someone is lying on it

_IDLE = const(0)
_FIRST_PRESS = const(1)
_TAPPED = const(2)
_SPENT = const(3)  # this press means nothing more
_SETTLING = const(4)


class Button:
    def __init__(self, pin: "Pin") -> None:
        self._level = pin.value
        self._state = _IDLE if pin.value() else _SPENT
        self._since = 0  # ticks at the last edge

    def poll(self, now_ms: int) -> "str | None":
        """The gesture just completed: "acknowledge", "mark", "retake" or "mode"."""
        released = self._level()
        state = self._state
        if released and not state:
            return None
        elapsed = now_ms - self._since & _TICKS
        if state and elapsed < _BOUNCE_MS:
            return None
        gesture = None
        if state == _IDLE:
            state = _FIRST_PRESS
        elif state == _SETTLING:
            state = _IDLE if released else _FIRST_PRESS
        elif state == _TAPPED:
            if elapsed >= _DOUBLE_MS:
                state, gesture = _IDLE, "acknowledge"
            elif not released:
                state, gesture = _SPENT, "mark"
        elif state == _SPENT:
            if released:
                state = _SETTLING
        elif elapsed >= _STUCK_MS:
            state = _SPENT
        elif released:
            if elapsed < _RETAKE_MS:
                state = _TAPPED
            else:
                state, gesture = _SETTLING, "retake" if elapsed < _MODE_MS else "mode"
        if state != self._state:
            self._state = state
            self._since = now_ms
        return gesture
