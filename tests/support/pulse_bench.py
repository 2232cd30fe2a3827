"""Run the pulse detector alone, and compare what it reports with simulated beats."""

import random
from array import array
from statistics import fmean
from typing import NamedTuple

from microhrv.beats.pulse import PulseDetector
from microhrv_host.evaluation.beat_scoring import match, pooled_f1, score_with_lag
from microhrv_host.simulation.ipfm import beat_times
from microhrv_host.simulation.pulse import pulse_wave, to_counts

UPSTROKE_MS = 70  # from a simulated pulse's foot to the centre of its upstroke, roughly


class Reported(NamedTuple):
    t: int
    ms: int
    trusted: bool
    height: int
    level: int


class Sink:
    def __init__(self):
        self.t = 0
        self.beats = []
        self.gaps = []

    def beat(self, ms, trusted, height, level):
        assert ms >= 1
        assert isinstance(trusted, bool)
        assert max(abs(height), abs(level)) <= 127
        self.t += ms
        self.beats.append(Reported(self.t, ms, trusted, height, level))

    def gap(self, ms):
        assert ms >= 0
        self.t += ms
        self.gaps.append((self.t, ms))

    def trusted(self, start_ms=0, end_ms=float("inf")):
        return [beat for beat in self.beats if beat.trusted and start_ms <= beat.t < end_ms]


def detect(samples, rate=100, block=None):
    sink = Sink()
    detector = PulseDetector(rate, sink)
    block = block or max(len(samples), 1)
    for at in range(0, len(samples), block):
        detector.feed(samples[at : at + block], min(block, len(samples) - at))
    detector.finish()
    return sink


def wearer(seconds=40, bpm=70, rate=100, rsa=0.04, **shape):
    """The true beats in ms, and their pulse wave."""
    times = beat_times(seconds, bpm, cv=0.02, rsa=rsa, seed=bpm)
    return [1000 * time for time in times], pulse_wave(times, rate, seconds, **{"noise": 0.01} | shape)


def settled_score(truth, sink, start_ms=12_000):
    """F1 and mean interval error of the trusted beats from `start_ms` on."""
    end_ms = sink.t - 500
    expected = [time for time in truth if start_ms <= time + UPSTROKE_MS < end_ms]
    score = score_with_lag(expected, [beat.t for beat in sink.trusted(start_ms, end_ms)])
    return pooled_f1([score]), score.interval_error_ms


def share_found(truth, beats, start_ms, end_ms):
    expected = [time for time in truth if start_ms <= time < end_ms]
    return len(match(expected, [beat.t for beat in beats], UPSTROKE_MS)) / len(expected)


def hostile(kind, count, seed=0):
    """`count` samples that no heart made."""
    dice = random.Random(seed)
    values = []
    while len(values) < count:
        if kind == "noise":
            values.append(dice.randrange(65536))
        elif kind == "steps":
            values += [dice.choice((0, 65535))] * dice.randrange(1, 90)
        elif kind == "square":
            width = dice.randrange(1, 40)
            values += ([0] * width + [65535] * width) * 5
        elif kind == "spikes":
            values += [65535] + [0] * dice.randrange(1, 200)
        elif kind == "lurches":
            start, end = values[-1] if values else 32768, dice.randrange(65536)
            length = dice.randrange(10, 60)
            values += [start + (end - start) * at // length for at in range(length)]
        else:
            values.append({"floor": 0, "ceiling": 65535}[kind])
    return array("H", values[:count])


HOSTILE_KINDS = ("noise", "steps", "square", "spikes", "lurches", "floor", "ceiling")


def scaled(samples, gain):
    mean = fmean(samples)
    return to_counts(mean + gain * (sample - mean) for sample in samples)
