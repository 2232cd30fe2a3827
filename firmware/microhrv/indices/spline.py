"""Resample intervals at 2 Hz with a natural cubic spline, as they arrive.

The spline's slopes obey a tridiagonal system. Its forward sweep needs only the past. The backward
sweep forgets its start nearly fourfold at each knot, so six later knots settle a segment to 0.01 ms.
"""

from microhrv.compat import TYPE_CHECKING, WIDE, const, micropython, ptr32
from microhrv.fixed import zeros

if TYPE_CHECKING:
    from collections.abc import Callable

POINTS = const(360)
_STEP_MS = const(500)
_BRIDGE_MS = const(10_000)  # knots further apart leave a hole
_ZERO_MS = const(7000)  # the spline can swing below 0 ms, and grid values must not
_GRID_BITS = const(22)

# Slots of the state, all at least 0.
_LAG = const(0)  # ms from the end of what is written to now, up to 90,000
_IDLE = const(1)  # ms from the newest knot to now, up to 20,000
_PHASE = const(2)  # ms from the end of what is written to the next grid point, 1-500
_HEAD = const(3)  # the grid's oldest point, which is written next
_KNOWN = const(4)  # points since the last hole, up to 360
_UNTIL_DUE = const(5)  # points to the end of the next window
_PERIOD = const(6)  # points between windows
_FIRST = const(7)  # offset of the oldest knot
_COUNT = const(8)  # knots

# The ring of knots. A knot's slope is _PARTIAL - _CARRY * the next knot's slope.
_KNOTS = const(8)
_KNOT = const(4)  # slots in each
_WRAP = const(_KNOTS * _KNOT - 1)
_VALUE = const(0)  # ms
_SPAN = const(1)  # ms to the next knot, up to 10,000
_CARRY = const(2)  # Q15, up to 1/2
_PARTIAL = const(3)  # ms/ms in Q16, within +-41


class Spline:
    """Keeps the last 360 points in the ring `grid`, as (ms + 7000) in Q8, below 2^22.

    Calls `on_due(oldest, age)` at the 360th point and every `period` points after it. `oldest` is where
    the window starts in the ring, or -1 if it has a hole; `age` is the ms from its end to now.
    """

    def __init__(self, period: int, on_due: "Callable[[int, int], object]") -> None:
        self.grid = zeros("i", POINTS)
        self._on_due = on_due
        self._excess = 0  # what the newest row passes on to the next; Q16, within +-68
        self._knots = zeros("i", _KNOTS * _KNOT)
        self._state = state = zeros("i", _COUNT + 1)
        state[_PHASE] = _STEP_MS
        state[_UNTIL_DUE] = POINTS
        state[_PERIOD] = period

    def skip(self, ms: int) -> None:
        """Let up to 10 s pass with no knot."""
        state = self._state
        state[_LAG] += ms
        idle = state[_IDLE] + ms
        if idle > _BRIDGE_MS:
            self._close(idle - _BRIDGE_MS)
            idle = _BRIDGE_MS
        state[_IDLE] = idle

    def finish(self) -> None:
        """Write the grid up to now."""
        self._close(self._state[_IDLE])
        self._state[_IDLE] = 0

    def _close(self, hole_ms: int) -> None:
        state = self._state
        while state[_COUNT] > 1:
            self._release()
        state[_COUNT] = 0
        if hole_ms:
            state[_KNOWN] = 0
            self._write(hole_ms, 0, 0, 0, 0)
            state[_KNOWN] = 0

    @micropython.viper
    def add(self, rr: int) -> object:
        """Let `rr` ms pass, and put a knot of that value at their end."""
        state = ptr32(self._state)
        knots = ptr32(self._knots)
        if state[_IDLE]:
            self.skip(rr)
            span = state[_IDLE]
            state[_IDLE] = 0
        else:
            span = rr
            state[_LAG] += rr
        count = state[_COUNT]
        new = (state[_FIRST] + count * _KNOT) & _WRAP
        last = (new - _KNOT) & _WRAP
        knots[new + _VALUE] = rr
        state[_COUNT] = count + 1
        if not count:
            # Before its first knot, the series holds that knot's value.
            self._write(span, rr, 0, 0, 0)
            return None
        rise = 3 * ((rr - knots[last + _VALUE]) * 65536 // span)  # 3 chord slopes, Q16, within +-27
        carry = 16384
        partial = rise >> 1
        if count > 1:
            before = (last - _KNOT) & _WRAP
            pivot = 8 * (knots[before + _SPAN] + span) - (span * knots[before + _CARRY] >> 13)  # ms in Q2
            carry = ((knots[before + _SPAN] << 17) + (pivot >> 1)) // pivot
            weight = ((span << 17) + (pivot >> 1)) // pivot
            excess = int(self._excess)
            low = (excess & 255) * weight + (rise & 255) * carry
            partial = ((excess >> 8) * weight + (rise >> 8) * carry + (low >> 8) + 64) >> 7
        self._excess = rise - partial
        knots[last + _SPAN] = span
        knots[last + _CARRY] = carry
        knots[last + _PARTIAL] = partial
        if count == _KNOTS - 1:
            self._release()

    @micropython.viper
    def _release(self) -> object:
        """Write the oldest segment, as if the spline ended at the newest knot."""
        state = ptr32(self._state)
        knots = ptr32(self._knots)
        wide = int(WIDE)
        first = state[_FIRST]
        state[_COUNT] -= 1
        at = (first + state[_COUNT] * _KNOT) & _WRAP
        slope = (int(self._excess) << 8) // (512 - ((knots[((at - _KNOT) & _WRAP) + _CARRY] + 64) >> 7))
        later = slope
        while at != first:
            at = (at - _KNOT) & _WRAP
            later = slope
            carry = knots[at + _CARRY]
            pull = ((later >> 8) * carry + ((later & 255) * carry >> 8) + 64) >> 7
            slope = (knots[at + _PARTIAL] << wide >> wide) - pull
        at = (first + _KNOT) & _WRAP
        state[_FIRST] = at
        # Hermite form: the change over the segment and its two tangents, ms in Q8, below 2^27.
        span = knots[first + _SPAN]
        change = (knots[at + _VALUE] - knots[first + _VALUE]) * 256
        slope = (slope >> 8) * span + ((slope & 255) * span >> 8)
        later = (later >> 8) * span + ((later & 255) * span >> 8)
        cube = slope + later - change - change
        self._write(span, knots[first + _VALUE], slope, change - slope - cube, cube)

    @micropython.viper
    def _write(self, span: int, start: int, linear: int, square: int, cube: int) -> object:
        """Write the grid points of the next `span` ms from a cubic in the share of `span` gone by."""
        state = ptr32(self._state)
        grid = ptr32(self.grid)
        low = 32767
        offset = state[_PHASE]
        while offset <= span:
            share = (offset << 15) // span
            value = square + (cube >> 15) * share + ((cube & low) * share >> 15)
            value = linear + (value >> 15) * share + ((value & low) * share >> 15)
            value = (value >> 15) * share + ((value & low) * share >> 15) + ((start + _ZERO_MS) << 8)
            if state[_KNOWN] < POINTS:
                state[_KNOWN] += 1
            if value >> _GRID_BITS:
                state[_KNOWN] = 0  # a swing this wild is no measurement
            head = state[_HEAD]
            grid[head] = value
            head = head + 1 if head < POINTS - 1 else 0
            state[_HEAD] = head
            state[_UNTIL_DUE] -= 1
            if not state[_UNTIL_DUE]:
                state[_UNTIL_DUE] = state[_PERIOD]
                self._on_due(head if state[_KNOWN] == POINTS else -1, state[_LAG] - offset)
            offset += _STEP_MS
        state[_PHASE] = offset - span
        state[_LAG] -= span
