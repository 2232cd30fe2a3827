"""RMSSD, SDNN and coverage of the accepted intervals in a window."""

from microhrv.compat import const, micropython, ptr16
from microhrv.fixed import ratio, root, zeros

_WINDOW_S = const(180)
_ENTRIES = const(768)  # a window at 240 bpm, and the beats by which its analysis is late
_SKIPPED = const(0x8000)  # marks an entry as time with no accepted interval
_LONGEST = const(0x7FFF)


class Spread:
    """After `measure`: `rmssd` and `sdnn` in 0.01 ms, or None, and `coverage` in 0.001."""

    rmssd: "int | None"
    sdnn: "int | None"

    def __init__(self) -> None:
        self._entries = zeros("H", _ENTRIES)  # ms, end to end
        for at in range(_ENTRIES):
            self._entries[at] = _SKIPPED | _LONGEST
        self._newest = 0
        self.rmssd = self.sdnn = None
        self.coverage = 0

    def add(self, rr: int) -> None:
        """Take an accepted interval of 250-2500 ms."""
        self._newest = at = (self._newest + 1) % _ENTRIES
        self._entries[at] = rr

    def skip(self, ms: int) -> None:
        """Let up to 30 s pass. No difference is taken across them, even if `ms` is 0."""
        newest = self._entries[self._newest]
        if newest >= _SKIPPED and newest + ms <= _SKIPPED + _LONGEST:
            self._entries[self._newest] = newest + ms
        else:
            self.add(_SKIPPED + ms)

    @micropython.viper
    def measure(self, age: int) -> object:
        """Measure the 180 s that ended `age` ms ago."""
        entries = ptr16(self._entries)
        at = int(self._newest)
        window = _WINDOW_S
        window *= 1000  # a constant this wide would be misread in a frozen image
        back = 0 - age  # ms from the end of this entry to the end of the window
        covered = count = total = pairs = later = 0
        squares = jumps = 0  # ms^2; the window's length keeps both below 2^30
        for _ in range(_ENTRIES):
            if back >= window:
                break
            ms = entries[at]
            if ms >> 15:
                ms -= _SKIPPED
                later = 0
            elif back + ms > 0:
                covered += ms if back + ms < window else window - back
                if back < 0:
                    covered += back
                else:
                    count += 1
                    total += ms
                    squares += ms * ms
                    if later:
                        pairs += 1
                        jumps += (later - ms) * (later - ms)
                    later = ms
            back += ms
            at = at - 1 if at else _ENTRIES - 1
        self._report(covered, count, total, squares, pairs, jumps)

    def _report(self, covered: int, count: int, total: int, squares: int, pairs: int, jumps: int) -> None:
        self.coverage = (covered + 90) // 180
        self.rmssd = _root_mean(jumps, pairs) if pairs else None
        self.sdnn = None
        if count > 1:
            mean = total // count
            rest = total % count
            self.sdnn = _root_mean(squares - mean * total - mean * rest - rest * rest // count, count)


def _root_mean(squares: int, count: int) -> int:
    """sqrt(squares / count), in 0.01."""
    return (ratio(root(squares, 12), root(count, 12), 10) * 100 + 512) >> 10
