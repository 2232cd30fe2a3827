"""Tilt mode: the faint warning."""

from microhrv.alerts.base import Alerts
from microhrv.compat import TYPE_CHECKING

if TYPE_CHECKING:
    from microhrv.records import Listener
    from microhrv.settings import Settings


class TiltAlerts(Alerts):
    def __init__(self, settings: "Settings", emit: "Listener", second: int, milli: int) -> None:
        self._emit = emit
