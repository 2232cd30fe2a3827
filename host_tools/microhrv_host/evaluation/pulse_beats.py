"""The beats that the firmware reports for a pulse, and their errors against an ECG."""

from collections.abc import Sequence
from typing import NamedTuple

from microhrv import records
from microhrv_host.evaluation.beat_scoring import match
from microhrv_host.recording import Recording
from microhrv_host.runtimes.cpython import play
from microhrv_host.settings import resolve

WRONG_MS = 50


class Found(NamedTuple):
    t: int
    rr: int
    ok: bool


def find_beats(recording: Recording) -> list[Found]:
    """Every beat record, rejected ones too."""
    found = []

    def listen(record: records.Record) -> None:
        if isinstance(record, records.Beat):
            found.append(Found(record.second * 1000 + record.milli, record.rr, record.ok))

    play(recording, resolve(recording), listen)
    return found


def accepted_errors(reference: Sequence[int], beats: Sequence[Found], lag_ms: float) -> dict[int, float]:
    """For each accepted interval, by its end: its error in ms, or infinity if it ends at no heartbeat."""
    hits = {found: index for index, found in match(reference, [beat.t for beat in beats], lag_ms) if index}
    return {
        beat.t: abs(beat.rr - (reference[hits[at]] - reference[hits[at] - 1])) if at in hits else float("inf")
        for at, beat in enumerate(beats)
        if beat.ok
    }
