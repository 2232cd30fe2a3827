"""Open the recordings that people have."""

import gzip
import sys
from collections.abc import Callable
from itertools import islice
from pathlib import Path

from microhrv_host.errors import UserError
from microhrv_host.recording import Recording
from microhrv_host.waveform import to_samples


def open_recording(
    path: str | Path,
    *,
    signal: str | None = None,
    rate: float | None = None,
    column: str | None = None,
    unit: str | None = None,
    encoding: str | None = None,
    seconds: float | None = None,
    note: Callable[[str], object] | None = None,
) -> Recording:
    """One-column and CSV files."""
    data = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    text = (gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data).decode(encoding or "utf-8-sig")
    rows = [line.split(",") for line in text.splitlines() if line.strip() and line[0] != "#"]
    names = [name.strip().lower() for name in rows.pop(0)] if rows[0][0].strip()[0].isalpha() else []
    wanted = (column or {"ppg": "pleth", "ecg": "ii"}.get(signal or "", "")).lower()
    at = names.index(wanted) if wanted in names else -1
    values = [float(row[at]) for row in rows]
    signal = signal or {"pleth": "ppg", "ppg": "ppg", "ii": "ecg", "ecg": "ecg"}.get(
        names[at] if names else "", "rr"
    )
    if signal == "rr":
        kept, total = [], 0.0
        for value in values:
            kept.append(value * 1000 if unit == "s" or values[0] < 10 else value)
            total += kept[-1]
            if seconds and total > seconds * 1000:
                kept.pop()
                break
        return Recording.from_intervals(kept, Path(path).name)
    if rate is None and names[:1] == ["time [s]"]:
        rate = round((len(rows) - 1) / float(rows[-1][0]))
    if rate is None:
        raise UserError("a waveform needs --rate")
    device_rate, events = to_samples(islice(values, round(seconds * rate) if seconds else None), rate, signal)
    return Recording(signal, events, device_rate, Path(path).name)
