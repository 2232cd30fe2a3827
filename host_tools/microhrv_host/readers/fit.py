"""FIT activity files with hrv messages."""

from collections.abc import Iterator
from pathlib import Path

from microhrv_host.errors import UserError, require
from microhrv_host.readers import beats
from microhrv_host.readers.request import Notes, Request
from microhrv_host.readers.source import Source, library_errors
from microhrv_host.recording import Recording

_PADDING = 0xFFFF
_MOST_UNSTAMPED = 4096


def is_fit(head: bytes) -> bool:
    return head[8:12] == b".FIT" and head[0] in (12, 14)


def read(source: Source, request: Request) -> Recording:
    request.expect_beats("a FIT file")
    request.notes.place = "interval"
    return Recording(
        "rr", beats.from_stamped(_rows(source.as_file(), request.notes), request.notes, arrival=True)
    )


def _rows(path: Path, notes: Notes) -> Iterator[beats.Row]:
    """hrv messages have no time of their own, so each takes that of the next record as its arrival."""
    count, stamp = 0, None
    waiting: list[int] = []

    def release(arrival: float | None) -> Iterator[beats.Row]:
        nonlocal count, stamp
        stamp = (stamp or 0) + sum(waiting) if arrival is None else arrival
        yield from (beats.Row(number, ms, stamp) for number, ms in enumerate(waiting, count + 1))
        count += len(waiting)
        waiting.clear()

    for intervals, seconds in _messages(path, notes):
        waiting += intervals
        if seconds is not None:
            yield from release(seconds * 1000)
        elif len(waiting) > _MOST_UNSTAMPED:
            yield from release(None)
    yield from release(None)
    if not count:
        raise UserError(
            "this FIT file has no hrv messages; turn on the watch's HRV logging, and wear a chest strap"
        )


def _messages(path: Path, notes: Notes) -> Iterator[tuple[list[int], int | None]]:
    """Intervals in ms, or a time in seconds."""
    fitdecode = require("fitdecode", "formats")
    options = {
        "processor": None,
        "check_crc": fitdecode.CrcCheck.RAISE,
        "error_handling": fitdecode.ErrorHandling.IGNORE,
    }
    with library_errors("FIT"), fitdecode.FitReader(str(path), **options) as reader:
        try:
            for frame in reader:
                if frame.frame_type != fitdecode.FIT_FRAME_DATA:
                    continue
                if frame.name == "hrv":
                    raw = frame.get_raw_value("time", fallback=None)
                    values = raw if isinstance(raw, tuple | list) else [raw]
                    yield [int(ms) for ms in values if ms not in (None, _PADDING)], None
                elif frame.name in ("record", "event"):
                    seconds = frame.get_raw_value("timestamp", fallback=None)
                    yield [], seconds if isinstance(seconds, int) else None
        except fitdecode.FitEOFError:
            notes.remark("the file is cut short; what it holds was read, but its checksum is lost")
