"""EDF and EDF+ recordings."""

import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from microhrv_host.errors import UserError, require
from microhrv_host.readers import names, samples
from microhrv_host.readers.request import Request
from microhrv_host.readers.source import Source, library_errors
from microhrv_host.recording import Recording
from microhrv_host.waveform import Chunk

_BLOCK = 16384


def is_edf(head: bytes) -> bool:
    return (
        head.startswith(b"0       ")
        and bool(re.fullmatch(rb"(\d\d\D\d\d\D..){2}", head[168:184]))
        and b"\n" not in head[:256]
    )


def read(source: Source, request: Request) -> Recording:
    edfio = require("edfio", "formats")
    path = source.as_file()
    with library_errors("EDF"), warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always")
        edf = edfio.read_edf(path, lazy_load_data=True, header_encoding="latin-1")
        found = names.parse_all([signal.label for signal in edf.signals])
        at = names.choose(found, range(len(found)), request, first_lead=True)
        signal = edf.signals[at]
        rate = samples.stated_rate(signal.sampling_frequency, request)
        head = next(_chunks(edf, signal, path), [])
    if complaints:
        request.notes.remark("the file's length does not match its header; the whole data records were read")
    request.notes.detected += ["an EDF file", f"channel {names.label(found, at)}"]
    if found[at].signal == "rr":
        raise UserError(
            "this channel holds resampled intervals and no beats; choose a pulse or an ECG with --column"
        )
    return samples.recording(
        _chunks(edf, signal, path), rate, found[at].signal, [] if isinstance(head, int) else head, request
    )


def _chunks(edf: Any, signal: Any, path: Path) -> Iterator[Chunk]:  # noqa: ANN401 - edfio is optional
    with library_errors("EDF"):
        duration, each = edf.data_record_duration, signal.samples_per_data_record
        # The physical range may run downward, to say that the signal is upside down.
        sign = -1.0 if signal.physical_max < signal.physical_min else 1.0
        onsets = _onsets(path, edf.num_data_records) if edf.reserved.startswith("EDF+D") else None
        step = 1 if onsets else max(_BLOCK // each, 1)
        due = None
        for record in range(0, edf.num_data_records, step):
            if onsets:
                start = round(next(onsets) / duration * each)
                if due is not None and start > due:
                    yield start - due
                due = start + each
            end = min(record + step, edf.num_data_records)
            yield (signal.get_digital_slice(record * duration, end * duration) * sign).tolist()


def _onsets(path: Path, records: int) -> Iterator[float]:
    """When each data record of an interrupted recording starts, in seconds. edfio does not tell."""
    with path.open("rb") as file:
        count = int(file.read(256)[252:])
        header = file.read(256 * count)
        labels = [header[16 * at : 16 * at + 16].strip() for at in range(count)]
        sizes = [2 * int(header[216 * count + 8 * at :][:8]) for at in range(count)]
        offset = 256 * (count + 1) + sum(sizes[: labels.index(b"EDF Annotations")])
        for record in range(records):
            file.seek(offset + record * sum(sizes))
            yield float(file.read(40).partition(b"\x14")[0])
