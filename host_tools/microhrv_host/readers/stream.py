"""The JSON lines that the device prints, as a terminal or `watch` saved them."""

import json
from collections.abc import Iterator
from itertools import chain, pairwise
from typing import NamedTuple

from microhrv.settings import MODES
from microhrv_host.readers.request import Notes, Request
from microhrv_host.readers.text import Text
from microhrv_host.recording import Command, Event, Gap, Interval, Record, Recording

_LATEST_MS = 1 << 40
_LATE_START_MS = 60_000  # a capture that has nothing earlier began after the device did
_MOST_COMMANDS = 64
# Tools that have handled the lines may write 980 as 980.0.
_DECODER = json.JSONDecoder(
    parse_float=lambda text: int(number) if (number := float(text)).is_integer() else number
)


class _Beat(NamedTuple):
    line: int
    t: int
    rr: int  # 0 for the end of a run
    ok: bool
    commands: list[tuple[int, str]]  # those since the beat before
    restarted: bool
    unlinked: bool = False  # accepted, but not as the neighbour of the one before


def is_stream(text: Text) -> bool:
    return any(_record(line) for line in text.head if '"type"' in line)


def read(text: Text, request: Request) -> Recording:
    request.expect_beats("the device's serial stream")
    records = [record for record in map(_record, text.head) if record]
    settings: dict[str, int | str] = {}
    for record in records:
        if record["type"] == "mode":
            break
        if record["type"] == "minute":
            settings["mode"] = "sleep"
    late = min(record["t"] for record in records[:20]) > _LATE_START_MS
    return Recording("rr", _events(_beats(text, request.notes), late, request.notes), settings=settings)


def _record(line: str) -> Record | None:
    """The record that ends this line. A prompt or half of an earlier record may stand before it."""
    start = line.rfind("{")
    try:
        record = _DECODER.raw_decode(line, start)[0] if start >= 0 else None
    except (ValueError, RecursionError):
        return None
    if record and isinstance(record.get("type"), str) and _is_whole(record.get("t"), 0):
        return record
    return None


def _is_whole(value: object, least: int) -> bool:
    return type(value) is int and least <= value < _LATEST_MS


def _beats(text: Text, notes: Notes) -> Iterator[_Beat]:
    commands: list[tuple[int, str]] = []
    restarted = False
    for number, line in text.lines():
        record = _record(line)
        kind = record and record["type"]
        if record is None:
            if line.strip():
                notes.skip(number, "not a record", line)
            else:
                notes.pass_over(number)
        elif kind == "beat" and not (
            _is_whole(record.get("rr"), 1)
            and record["rr"] <= record["t"]
            and isinstance(record.get("ok"), bool)
        ):
            notes.skip(number, "a damaged beat", line)
        elif kind in ("beat", "summary"):
            rr, ok = record["rr"] if kind == "beat" else 0, record.get("ok") is True
            yield _Beat(
                number, record["t"], rr, ok, commands, restarted, ok and record.get("linked") is False
            )
            commands, restarted = [], kind == "summary"
        elif (kind == "marker" or (kind == "mode" and record.get("mode") in MODES)) and len(
            commands
        ) < _MOST_COMMANDS:
            commands.append((record["t"], "mark" if kind == "marker" else record["mode"]))
        else:
            notes.pass_over(number)
    if commands:
        yield _Beat(number, commands[-1][0], 0, False, commands, restarted)


def _events(found: Iterator[_Beat], late: bool, notes: Notes) -> Iterator[Event]:
    clock = None if late else 0  # the device's, at the end of what has been given out
    commands: list[tuple[int, str]] = []
    last_ok = False
    for beat, following in pairwise(chain(found, [None])):
        assert beat is not None
        start = beat.t - beat.rr
        commands += beat.commands
        if clock is None:
            notes.remark(
                f"the capture starts {start / 1000:,.1f} s into the device's run; its times count from there"
            )
            clock = start
        # A beat with a garbled time does not fit between its neighbours, and they still fit each other.
        neighbours_fit = following and not following.restarted and following.t - following.rr >= clock
        if (
            following
            and neighbours_fit
            and not beat.restarted
            and (start < clock or beat.t > following.t > 0)
        ):
            notes.skip(beat.line, "the beat is out of order")
            commands = commands[-_MOST_COMMANDS:]
            continue
        if beat.restarted or start < clock:
            notes.remark(
                f"the device restarted before line {beat.line}; the time while it was off is not known"
            )
            clock = 0 if start <= _LATE_START_MS else start
            yield Gap(0)
        for time, name in commands:
            if clock < time <= start:
                yield Gap(time - clock)
                clock = time
            yield Command(name)
        commands = []
        if start > clock or (start == clock > 0 and beat.unlinked and last_ok):
            yield Gap(start - clock)
        if beat.rr:
            yield Interval(beat.rr, beat.ok)
        clock, last_ok = beat.t, beat.ok
