"""Runs of apnea minutes."""

from microhrv.compat import TYPE_CHECKING, const
from microhrv.records import Record

if TYPE_CHECKING:
    from microhrv.records import Listener

_BRIDGED_S = const(60)  # of other minutes inside an episode


class Episode(Record):
    """Starts at this time. It is reported once it is over."""

    TYPE = "episode"
    FIELDS = ("end", 0, "duration_s", 1, "apnea_minutes", 1)
    end: int  # s, below 2^30; written as ms
    duration_s: int
    apnea_minutes: int


class Episodes:
    def __init__(self, emit: "Listener") -> None:
        self.count = 0
        self._emit = emit
        self._episode = Episode()
        self._episode.apnea_minutes = 0

    def add(self, second: int, apnea: "bool | None") -> None:
        """Take the verdict on the minute that starts at `second`."""
        episode = self._episode
        if apnea:
            if not episode.apnea_minutes:
                episode.second = second
            episode.apnea_minutes += 1
            episode.end = second + 60
            episode.duration_s = episode.end - episode.second
        elif episode.apnea_minutes and second - episode.end >= _BRIDGED_S:
            self.finish()

    def finish(self) -> None:
        if self._episode.apnea_minutes:
            self.count += 1
            self._emit(self._episode)
            self._episode.apnea_minutes = 0
