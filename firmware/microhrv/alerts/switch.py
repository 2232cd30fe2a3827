"""One warning's state, reported on each change."""

from microhrv.compat import TYPE_CHECKING
from microhrv.records import Alert

if TYPE_CHECKING:
    from microhrv.records import Listener


class Switch:
    """`on` starts False, and `count` says how often it has come on."""

    def __init__(self, kind: str, emit: "Listener") -> None:
        self.on = False
        self.count = 0
        self._emit = emit
        self._alert = Alert()
        self._alert.kind = kind

    def set(self, on: bool, second: int, milli: int) -> None:
        if on != self.on:
            alert = self._alert
            alert.on = self.on = on
            alert.second = second
            alert.milli = milli
            self.count += on
            self._emit(alert)
