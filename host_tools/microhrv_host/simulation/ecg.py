"""A made-up ECG for given beat times."""

import math
import random
from collections import deque
from collections.abc import Callable, Iterable, Iterator

# The P, Q, R, S and T waves: time from the R peak in s, width (SD) in s, height in mV.
_WAVES = (
    (-0.17, 0.022, 0.12),
    (-0.03, 0.007, -0.1),
    (0.0, 0.01, 1.0),
    (0.032, 0.008, -0.25),
    (0.26, 0.045, 0.3),
)
_BEFORE_S = 0.3
_AFTER_S = 0.5


def ecg_wave(
    beat_times: Iterable[float],
    rate: float = 250,
    *,
    breath: Callable[[float], float] | None = None,
    noise: float = 0.01,
    hum: float = 0.0,
    mains_hz: float = 50,
    seed: int = 0,
) -> Iterator[float]:
    """Samples in mV, from time 0 to 0.5 s after the last beat, with a 1 mV R peak at each time.

    Times are in s and rise; they are read as needed, so they may be endless. `breath(t)`, from -1
    to 1, swings the beats' height by 10 % and the baseline by 0.05 mV. `noise` is the SD of white
    noise, and `hum` the amplitude of the mains, both in mV.
    """
    generator = random.Random(seed)
    times = iter(beat_times)
    coming = next(times, None)
    previous = -math.inf
    near: deque[tuple[float, float, float]] = deque()  # time, height, and how far P and T reach
    index = 0
    while coming is not None or near:
        now = index / rate
        while coming is not None and coming - now < _BEFORE_S:
            height = 1 + 0.1 * breath(coming) if breath else 1.0
            # P and T draw in at a fast heart rate, as the QT interval does.
            near.append((coming, height, min(1.0, math.sqrt(max(coming - previous, 0.01)))))
            previous, coming = coming, next(times, None)
        value = generator.gauss(0, noise) + hum * math.sin(math.tau * mains_hz * now)
        if breath:
            value += 0.05 * breath(now)
        for time, height, reach in near:
            value += height * _beat(now - time, reach)
        yield value
        index += 1
        while near and index / rate - near[0][0] > _AFTER_S:
            near.popleft()


def _beat(since: float, reach: float) -> float:
    value = 0.0
    for centre, width, height in _WAVES:
        distance = ((since / reach if abs(centre) > 0.1 else since) - centre) / width
        if -5 < distance < 5:
            value += height * math.exp(-distance * distance / 2)
    return value
