"""The ECG's front end: hum removal, the envelope, and the shape of the beat under each peak."""

from array import array

from microhrv.compat import const, micropython, ptr16

_RAW = const(31)  # ring masks; at 500 Hz the rings hold 64 and 512 ms
_SMOOTH = const(255)
_LEAST_HEIGHT = const(96)  # counts: six steps of a 12-bit converter


class Peak:
    """A possible beat."""

    def __init__(self) -> None:
        self.ms = 0  # after the last time reported; 0 when there is no peak
        self.strength = 0  # the envelope, below 2^20
        self.height = 0  # the R-S level in counts, below 2^17
        self.level = 0  # the baseline around it, in counts
        self.clear = False  # well above the noise, and shaped like a QRS complex


class Envelope:
    """Amplitudes are in ADC counts, and times in samples before the newest."""

    def __init__(self, rate_hz: int) -> None:
        self.rate = rate_hz
        self._raw = array("H", range(_RAW + 1))
        self._smooth = array("H", range(_SMOOTH + 1))
        for at in range(_RAW + 1):
            self._raw[at] = 0
        self._head = 0  # where the newest sample is in both rings
        self._change = 0  # the last step of the next one, within +-2^20
        self._sum = 0  # of the raw samples over both mains periods, below 2^23
        self._baseline = 0  # the mean of the last 0.5 s, times the samples in that; below 2^24
        self._ripple = 0  # the mean size of what the averages remove, in 1/64 count; below 2^23
        self.floor = 0  # the level that the envelope exceeds two thirds of the time, below 2^21
        self.top = 0  # the envelope's highest point in this span, below 2^20
        self.age = 0  # of that point
        self.waited = 0  # the span's length so far, at most 2 s
        self.ripe = False  # the span is over
        self._upright = 0  # votes for R peaks that point up, within +-8

    @micropython.viper
    def scan(self, samples: object, at: int, count: int) -> int:
        """Take samples until the span's top has stood for 210 ms. Returns where it stopped."""
        source = ptr16(samples)
        raw = ptr16(self._raw)
        smooth = ptr16(self._smooth)
        rate = int(self.rate)
        head = int(self._head)
        change = int(self._change)
        total = int(self._sum)
        baseline = int(self._baseline)
        ripple = int(self._ripple)
        floor = int(self.floor)
        top = int(self.top)
        age = int(self.age)
        waited = int(self.waited)
        fifty = (rate + 25) // 50
        sixty = (rate + 30) // 60
        near = (rate + 40) // 80
        far = (rate + 18) // 36
        hold = rate * 27 >> 7
        while at < count and age < hold and waited < rate + rate:
            head = head + 1 & _SMOOTH
            sample = source[at]
            raw[head & _RAW] = sample
            # Two moving averages, one mains period each, remove both hums and their harmonics.
            change += sample - raw[head - fifty & _RAW] - raw[head - sixty & _RAW]
            change += raw[head - fifty - sixty & _RAW]
            total += change
            level = total // (fifty * sixty)
            smooth[head] = level
            ripple += (sample - level if sample > level else level - sample) - (ripple >> 6)
            baseline += level - (baseline + baseline) // rate
            # Slope and curvature are a quarter turn apart: a Hilbert pair for the QRS band.
            middle = head - far
            slope = smooth[middle + near & _SMOOTH] - smooth[middle - near & _SMOOTH]
            curve = (smooth[middle & _SMOOTH] << 1) - level - smooth[middle - far & _SMOOTH]
            envelope = (slope if slope > 0 else 0 - slope) + (curve if curve > 0 else 0 - curve) << 2
            step = (floor >> 8) + 1
            floor += step if envelope >= floor else 0 - step - step
            age += 1
            if envelope > top:
                top = envelope
                age = 0
            waited += 1
            at += 1
        self._head = head
        self._change = change
        self._sum = total
        self._baseline = baseline
        self._ripple = ripple
        self.floor = floor
        self.top = top
        self.age = age
        self.waited = waited
        self.ripe = age == hold or waited == rate + rate
        return at

    def measure(self, peak: Peak, vote: bool) -> int:
        """Describe the beat under the top. Returns how long ago its R peak was, in 0.001 samples."""
        rate = self.rate
        smooth = self._smooth
        reach = rate * 9 >> 7  # 70 ms
        first = self._head - self.age - (rate + 18) // 36 - reach
        flip = 0 if self._upright >= 0 else 0xFFFF
        at = self._highest(first, 2 * reach, flip)
        before = smooth[first & _SMOOTH] ^ flip
        after = smooth[first + 2 * reach & _SMOOTH] ^ flip
        summit = smooth[at & _SMOOTH] ^ flip
        rise = 2 * summit - before - after
        fall = before + after - 2 * (smooth[self._highest(first, 2 * reach, flip ^ 0xFFFF) & _SMOOTH] ^ flip)
        # The side in use is favoured, so that an R and an S of one size do not take turns.
        if vote:
            self._upright = max(
                -8, min(self._upright + (1 if (5 * rise < 3 * fall) == (flip > 0) else -1), 7)
            )
        agrees = 3 * rise > fall and (self._upright < 0) == (flip > 0)
        left = summit - (smooth[at - 1 & _SMOOTH] ^ flip)
        right = summit - (smooth[at + 1 & _SMOOTH] ^ flip)
        shift = 0
        is_peak = left > 0 and right >= 0
        if is_peak:
            shift = 500 * (left - right) // (left + right)  # the top of a parabola
            summit += (left - right) * shift // 4000
        peak.strength = self.top
        peak.height = summit - (smooth[self._highest(at, reach, flip ^ 0xFFFF) & _SMOOTH] ^ flip)
        peak.level = 2 * self._baseline // rate
        # A step in the baseline does not come back, and clipped hum beats against the sampling rate.
        least = max(abs(after - before) * 4 // 3, self._ripple // 50, _LEAST_HEIGHT)
        peak.clear = agrees and is_peak and peak.height > least and self.top > self.floor * 9 >> 1
        # The averages delay by half their lengths, less 1; and the newest sample began 1 ago.
        return 1000 * (self._head - at) + 500 * ((rate + 25) // 50 + (rate + 30) // 60) - shift

    @micropython.viper
    def _highest(self, at: int, length: int, flip: int) -> int:
        smooth = ptr16(self._smooth)
        best = at
        while length > 0:
            at += 1
            length -= 1
            if smooth[at & _SMOOTH] ^ flip > smooth[best & _SMOOTH] ^ flip:
                best = at
        return best
