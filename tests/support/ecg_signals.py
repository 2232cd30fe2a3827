"""ECGs whose beats are known, signals that hold none, and a sink that takes notes."""

import math
import random
from array import array
from itertools import accumulate

from microhrv.beats.ecg import EcgDetector
from microhrv_host.simulation.ecg import ecg_wave
from microhrv_host.simulation.pulse import to_counts


def beat_times(seconds, bpm=70):
    intervals = (60 / bpm * (1 + 0.04 * math.sin(1.3 * at)) for at in range(int(seconds * bpm / 60)))
    return list(accumulate(intervals, initial=0.6))


def ecg(times, rate=250, gain=8000, **options):
    return to_counts(32768 + gain * value for value in ecg_wave(times, rate, **options))


def beatless(kind, seconds, rate=250):
    generator = random.Random(1)
    levels = [generator.uniform(-40_000, 40_000) for _ in range(2 * seconds)]
    shape = {
        "flat": lambda t: 0,
        "rail": lambda t: 40_000,
        "last bit": lambda t: 16 * round(generator.gauss(0, 0.3)),
        "hiss": lambda t: generator.gauss(0, 3000),
        "hum 50": lambda t: 9000 * math.sin(math.tau * 50.05 * t) + generator.gauss(0, 20),
        "hum 60": lambda t: 9000 * math.sin(math.tau * 59.9 * t) + generator.gauss(0, 20),
        "open leads 50": lambda t: 100_000 + 400_000 * math.sin(math.tau * 50.4 * t),
        "open leads 60": lambda t: 400_000 * math.sin(math.tau * 60.4 * t),
        "square": lambda t: 1e6 * math.sin(3.5 * t),
        "steps": lambda t: levels[int(t / 0.6)],
        "rails at random": lambda t: generator.choice((-40_000, 40_000)),
        "rails in the QRS band": lambda t: 1e6 * math.sin(math.tau * 17 * t),
    }[kind]
    return to_counts(32768 + shape(at / rate) for at in range(seconds * rate))


BEATLESS = (
    "flat", "rail", "last bit", "hiss", "hum 50", "hum 60", "open leads 50", "open leads 60", "square",
    "steps", "rails at random", "rails in the QRS band",
)  # fmt: skip


class Notes:
    def __init__(self):
        self.ms = 0
        self.calls = []
        self.beats = []  # time in ms, trusted, height, level

    def beat(self, ms, trusted, height, level):
        assert ms >= 1
        assert max(abs(height), abs(level)) <= 127
        self.ms += ms
        self.calls.append((ms, trusted, height, level))
        self.beats.append((self.ms, trusted, height, level))

    def gap(self, ms):
        assert ms >= 0
        self.ms += ms
        self.calls.append(ms)

    def trusted_times(self):
        return [time for time, trusted, _, _ in self.beats if trusted]


def detect(*parts, rate=250, detector_class=EcgDetector):
    """Each part is samples, or a number of samples that were lost."""
    notes = Notes()
    detector = detector_class(rate, notes)
    for part in parts:
        if isinstance(part, int):
            detector.skip(part)
        else:
            detector.feed(array("H", part), len(part))
    detector.finish()
    return notes


def errors_ms(found, times):
    return [min((time - 1000 * true for true in times), key=abs) for time in found]
