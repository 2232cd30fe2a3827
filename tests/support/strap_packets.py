"""Made-up straps: which packet each kind sends, and when. Runs on CPython and on MicroPython."""

import math
import struct


def heart(seconds, dice, mean=850, swing=45):
    """Intervals in ms."""
    intervals, now = [], 0
    while now < seconds * 1000:
        wave = math.sin(now / 640) + math.sin(now / 9000) + 0.4 * dice.normal()
        intervals.append(int(mean + swing * wave))
        now += intervals[-1]
    return intervals


def packet(units, flags=0x06, bpm=70):
    return bytes([flags | (0x10 if units else 0), bpm]) + struct.pack("<" + "H" * len(units), *units)


def schedule(intervals, style="tick", per_second=1024, period=1000):
    """(time, packet, its intervals in ms). A strap sends on every "tick", on a tick that has a beat
    ("skip"), or at each "beat"."""
    sent, batch, now, tick = [], [], 0, period
    for ms in intervals:
        now += ms
        while style != "beat" and tick < now:
            if batch or style == "tick":
                sent.append((tick, batch))
            batch, tick = [], tick + period
        batch.append(ms)
        if style == "beat":
            sent.append((now, batch))
            batch = []
    return [(at, packet([(ms * per_second + 500) // 1000 for ms in batch]), batch) for at, batch in sent]
