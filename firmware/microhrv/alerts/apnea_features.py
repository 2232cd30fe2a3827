"""What the apnea model sees of each minute.

Two series are kept, both as logarithms so that they are relative to the wearer: the interval, and the
beat-to-beat change, which follows the depth of breathing. Apnea makes both swing every 25-100 s.
"""

from microhrv.alerts.apnea_swing import RHYTHM_WIDTH, Swing, log2
from microhrv.compat import TYPE_CHECKING, const
from microhrv.fixed import zeros
from microhrv.records import GOOD

if TYPE_CHECKING:
    from microhrv.records import Beat

COUNT = const(50)
RSAP = const(2)  # its place among them, after NEP and CVRR
SLOW_SWING = const(18)  # the place of the size of the last of _INTERVAL_FILTERS

# Each filter is its width in steps of 2 s, plus _BEND for a bend in place of a slope.
_BEND = const(64)
_INTERVAL_FILTERS = bytes((_BEND + 1, _BEND + 2, _BEND + 4, _BEND + 7, _BEND + 20, RHYTHM_WIDTH))
_CHANGE_FILTERS = bytes((_BEND + 2, _BEND + 4, _BEND + 8, _BEND + 14, _BEND + 20, 20, RHYTHM_WIDTH))

_MOST_RSAP = const(1_000_000)  # ms^2 / 4
_GOOD_MS = const(25_000)  # a minute can be judged with this much good signal,
_KNOWN_MS = const(40_000)  # or with this much whose rate is known in spite of missed beats


class ApneaFeatures:
    """Call `add` for each beat, `step` every 2 s and `measure` every minute. `values` are 0-1500."""

    def __init__(self) -> None:
        self.values = zeros("H", COUNT)
        self._intervals = Swing()
        self._changes = Swing()
        self._last = 0  # ms, the newest interval that is known
        self._interval = self._change = 0  # ms and 1/4 ms, as at the last step
        self._interval_sum = self._interval_count = self._change_sum = self._change_count = 0
        self._good_ms = self._known_ms = 0
        # Each sum starts with the mean before it, which then stands in if no beat has the index.
        self._index_count = self._rsap_count = 1
        self._nep = 500  # 0.001
        self._cvrr = 4000  # 0.001 %
        self._rsap = 4000  # ms^2 / 4, up to 250 million

    def add(self, beat: "Beat") -> None:
        rr = beat.rr
        last = self._last
        if beat.ok:
            if beat.linked and last:
                self._change_sum += rr - last if rr > last else last - rr
                self._change_count += 1
            if beat.quality == GOOD:
                self._good_ms += rr
            if beat.nep is not None and beat.cvrr is not None:
                self._index_count += 1
                self._nep += beat.nep
                self._cvrr += beat.cvrr
            if beat.rsap is not None:
                self._rsap_count += 1
                self._rsap += beat.rsap if beat.rsap < _MOST_RSAP else _MOST_RSAP
        else:
            # Beats are often missed in the struggle that ends an apnea. Their mean interval is still known.
            parts = (rr + (last >> 1)) // last if 0 < last < rr < 5 * last else 0
            if parts < 2 or abs(rr // parts - last) > last >> 3 or not 250 <= rr // parts <= 2500:
                return
            rr //= parts
        self._known_ms += beat.rr
        self._last = rr
        self._interval_sum += rr
        self._interval_count += 1

    def step(self) -> None:
        """Extend both series. Through a gap they hold their values."""
        times = 1
        if self._change_count:
            change = self._change_sum * 4 // self._change_count
            self._change = (self._change + change) >> 1
        if self._interval_count:
            if not self._interval:
                # Fill the past, or the start would look like one great swing.
                times = 100
                self._change = 80
            self._interval = self._interval_sum // self._interval_count
        self._interval_sum = self._interval_count = self._change_sum = self._change_count = 0
        if self._interval:
            self._intervals.add(log2(self._interval) - 4000, times)
            self._changes.add((log2(self._change + 32) >> 2) - 640, times)

    def measure(self) -> bool:
        """Fill `values` from the minute just past, or return False if too little of it was usable."""
        values = self.values
        usable = self._good_ms >= _GOOD_MS or self._known_ms >= _KNOWN_MS
        self._nep //= self._index_count
        self._cvrr //= self._index_count
        self._rsap //= self._rsap_count
        self._index_count = self._rsap_count = 1
        self._good_ms = self._known_ms = 0
        if usable:
            values[0] = self._nep >> 1
            values[1] = log2(self._cvrr + 300) >> 3
            values[RSAP] = log2(self._rsap + 400) >> 4
            self._describe(
                self._changes, _CHANGE_FILTERS, self._describe(self._intervals, _INTERVAL_FILTERS, 3)
            )
        return usable

    def _describe(self, swing: Swing, filters: bytes, at: int) -> int:
        for code in filters:
            swing.filter(code & (_BEND - 1), code & _BEND)
            swing.shape(self.values, at, swing is self._intervals)
            at += 3
        swing.rhythm(self.values, at)
        return at + 4
