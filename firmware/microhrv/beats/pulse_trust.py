"""Tell a pulse from whatever else a light sensor picks up.

Noise of any colour and the flicker of a lamp look the same played backwards, and flicker keeps a
steady beat. A pulse does neither. So the evidence for a pulse is how much better a beat matches the
one before it than it matches that beat's mirror image, or the wave one steady interval ago.
"""

from microhrv.compat import TYPE_CHECKING, const

if TYPE_CHECKING:
    from microhrv.beats.pulse_wave import Wave

_TICK_MS = const(20)
_MASK = const(255)
_HIGHEST = const(32767)
_SPAN = const(26)  # ticks compared
_CLEAR = const(7)  # ticks from an upstroke to where another can be told from it

_UNLIKE = const(75)  # mismatch
_MOST_GAIN = const(60)  # of evidence, from one beat
_MOST_LOSS = const(33)
_CONVINCED = const(130)
_MOST_EVIDENCE = const(220)


class Trust:
    def __init__(self) -> None:
        self.evidence = 0
        self.mismatch = 0  # between the last two beats, 0-256
        self._convinced = False
        self._interval = 0  # ms, the previous one

    def judge(
        self,
        wave: "Wave",
        sign: int,
        before: int,
        fall: int,
        time: int,
        last: int,
        strength: int,
        height: int,
    ) -> bool:
        """Whether the interval between the upstrokes at `before` and `time` is a heart's.

        Their slopes are `last` and `strength`, the later one rises by `height` counts, and the steepest
        downstroke between them is at `fall`.
        """
        ms = time - before
        count = min(ms // _TICK_MS, _SPAN)
        share = (last << 8) // (last + strength)
        mismatch = 256
        gain = -_MOST_LOSS
        wave.peak(before // _TICK_MS + _CLEAR, time // _TICK_MS - _CLEAR + 2, sign, _HIGHEST)
        # As steep a stroke in between means a missed beat, or something faster than a heart.
        if wave.strength * 8 < max(last, strength) * 7:
            mismatch = wave.mismatch(time, before, 1, count, share)
            rival = wave.mismatch(time, fall, -1, count, share)
            if abs(ms - self._interval) * 4 < ms and rival < 4 * mismatch + 30:
                rival = max(rival, wave.mismatch(time, time - self._interval, 1, count, share) * 11 >> 4)
            # Rounding alone skews a faint wave.
            margin = rival - (mismatch * 28 >> 4) - 4 - 260 // strength
            gain = max(gain, min((margin << 7) // (rival + 23), _MOST_GAIN))
            fall //= _TICK_MS
            drop = (wave.levels[(fall - 2) & _MASK] - wave.levels[(fall + 3) & _MASK]) * sign
            # Drift through a converter's steps is regular and skewed too, but it goes only one way.
            if min(drop, height) * 8 <= last:
                gain = min(gain, -5)
        self.mismatch = mismatch
        self._interval = ms
        self.evidence = evidence = max(0, min(self.evidence + gain, _MOST_EVIDENCE))
        if evidence >= _CONVINCED or not evidence:
            self._convinced = evidence > 0
        return self._convinced and mismatch < _UNLIKE and 68 <= share <= 188
