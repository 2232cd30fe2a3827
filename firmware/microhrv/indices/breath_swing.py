"""The running spectrum of one beat-to-beat series: intervals, heights or levels."""

from array import array

from microhrv.compat import const, micropython, ptr8, ptr16, ptr32

_BINS = const(34)  # bin k is 1.5 k breaths/min
_ZERO = const(32768)  # ptr16 items are unsigned, so the sums are stored above this
_NOISE = const(16129)  # a power of 1; white noise has about 0.7 in every bin

# 128 + 127 sin, at the middle of each 64th of a turn.
_SINE = (
    b"\x86\x93\x9f\xab\xb6\xc1\xcc\xd5\xde\xe6\xed\xf3\xf8\xfb\xfe\xff"
    b"\xff\xfe\xfb\xf8\xf3\xed\xe6\xde\xd5\xcc\xc1\xb6\xab\x9f\x93\x86"
    b"\x7a\x6d\x61\x55\x4a\x3f\x34\x2b\x22\x1a\x13\x0d\x08\x05\x02\x01"
    b"\x01\x02\x05\x08\x0d\x13\x1a\x22\x2b\x34\x3f\x4a\x55\x61\x6d\x7a"
)


class Swing:
    def __init__(self) -> None:
        # The last 8 s of the series times each bin's sine and cosine: 1/8128, within +-16,300.
        self._sums = array("H", range(2 * _BINS))
        self._power = array("i", range(_BINS))  # averaged over 64 s; 1/_NOISE, below 2^22
        self.clear()

    def clear(self) -> None:
        for at in range(2 * _BINS):
            self._sums[at] = _ZERO
            self._power[at >> 1] = 0
        self._count = 0  # values so far, up to 16
        self._mean = 0  # 1/64 of the series' unit, within +-160,000, as is the next
        self.last = 0  # the previous value less the mean; 0 after a break
        self._size = 0  # the mean magnitude after whitening, in the same unit; below 2^19
        self._likeness = 0  # how often neighbours agree in sign, less how often not; +-4096

    def whiten(self, value: int) -> int:
        """What `value` adds to the one before, in 1/64 of the usual amount and within +-128.

        Slow drift would otherwise outweigh breathing, and one odd beat would outweigh a minute.
        """
        count = self._count
        if count < 16:
            self._count = count = count + 1
        swing = (value << 6) - self._mean
        self._mean += swing // min(count, 4)
        if count == 1:
            return 0
        last = self.last
        self.last = swing
        likeness = self._likeness
        self._likeness = likeness + ((4096 if swing ^ last >= 0 else -4096) - likeness >> 5)
        swing -= last * max(-128, min(likeness * 3 >> 5, 230)) >> 8
        self._size = size = self._size + (abs(swing) - self._size) // count
        # The 1 unit added to the size keeps mere rounding from being magnified into a rhythm.
        return max(-128, min((swing << 6) // (size + 64), 128))

    @micropython.viper
    def push(self, swing: int, turn: int, weight: int) -> object:
        """`turn` is the phase of bin 1 in 1/65536 turn, and `weight` is up to 1024, which is 8 s."""
        sums = ptr16(self._sums)
        sine = ptr8(_SINE)
        at = 2
        while at < 2 * _BINS:
            # Odd items are a quarter of a turn ahead.
            wave = sine[((at >> 1) * turn >> 10) + ((at & 1) << 4) & 63] - 128
            sums[at] += (swing * wave + _ZERO - sums[at]) * weight >> 10
            at += 1

    @micropython.viper
    def vote(self, votes_buffer: object, shape_buffer: object, gain: int) -> object:
        """Add each bin's squared prominence to the votes, and its power to the shape.

        `gain` is the number of beats in 8 s, in 1/64 and up to 2097.
        """
        sums = ptr16(self._sums)
        power = ptr32(self._power)
        votes = ptr32(votes_buffer)
        shape = ptr32(shape_buffer)
        power[0] = power[1]
        at = 1
        while at < _BINS:
            sine = sums[at + at] - _ZERO
            cosine = sums[at + at + 1] - _ZERO
            now = (sine * sine + cosine * cosine >> 12) * gain >> 6
            usual = power[at] + ((now - power[at]) * 5 >> 7)
            power[at] = usual
            shape[at] += usual + now
            # A rhythm that has just stopped or moved gets no vote, however strong it was.
            if at >= 3 and at < _BINS - 3 and now * 6 > usual:
                sides = power[at - 3] + power[at + 3]
                prominence = (usual + usual - sides << 7) // (_NOISE + sides)  # 1/256
                if prominence > 4095:
                    prominence = 4095
                if prominence > 0:
                    votes[at] += prominence * prominence
            at += 1
