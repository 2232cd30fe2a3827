"""Sustained disordered breathing, from the verdicts on the last ten minutes."""

from microhrv.compat import TYPE_CHECKING, const

if TYPE_CHECKING:
    from microhrv.settings import Settings

_MINUTES = const(10)


class SustainedApnea:
    """`present` begins at `apnea_on_minutes` apnea minutes of the last ten, and ends below half as many."""

    def __init__(self, settings: "Settings") -> None:
        self.present = False
        self._needed = settings["apnea_on_minutes"]
        self._verdicts = 0  # a bit for each minute, the newest lowest
        self._count = 0

    def add(self, apnea: bool) -> None:
        self._count += apnea - (self._verdicts >> (_MINUTES - 1))
        self._verdicts = (self._verdicts << 1 | apnea) & ((1 << _MINUTES) - 1)
        self.present = self._count * (2 if self.present else 1) >= self._needed
