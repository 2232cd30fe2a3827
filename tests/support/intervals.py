"""Interval series for tests, and short ways to run them."""

import math
import random

from microhrv_host import runtimes
from microhrv_host.recording import Gap, Interval, Recording


def wearer(count, mean=850, swing=40, seed=0):
    """Breathing, a slower wave and a little noise."""
    generator = random.Random(seed)
    return [
        round(mean + swing * (math.sin(1.3 * at) + 0.7 * math.sin(0.5 * at) + generator.gauss(0, 0.2)))
        for at in range(count)
    ]


def extreme_events(seed=0, brief=False):
    """About 25 minutes that visit every corner of the input range, with breaks between some.

    `brief` cuts short the two stretches that hold most of the beats.
    """
    generator = random.Random(seed)
    events = [Interval(rr) for rr in [250, 2500] * 75 + [250] * (60 if brief else 740) + [2500] * 76]
    for _ in range(160):
        events.append(Interval(generator.choice((250, 2500)), True, *generator.choices((-127, 127), k=2)))
    for _ in range(200):
        events.append(Interval(generator.randint(250, 2500)))
        if generator.random() < 0.02:
            events.append(generator.choice((Gap(0), Gap(7000), Interval(1), Interval(800, False))))
    return [
        *events,
        Interval(200_000),
        *map(Interval, wearer(60 if brief else 300)),
        Gap(12_000),
        Interval(900),
    ]


def recording(events):
    """Numbers stand for intervals."""
    return Recording("rr", [Interval(event) if isinstance(event, int) else event for event in events])


def records(events, kind=None, **settings):
    return [record for record in runtimes.run(recording(events), settings) if kind in (None, record["type"])]
