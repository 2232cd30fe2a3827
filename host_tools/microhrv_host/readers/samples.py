"""The last step of every waveform reader: settle the signal, and convert."""

from collections.abc import Iterable, Iterator, Sequence

from microhrv_host import waveform
from microhrv_host.errors import UserError
from microhrv_host.readers import shape
from microhrv_host.readers.request import Request
from microhrv_host.recording import Event, Gap, Recording


def recording(
    chunks: Iterable[waveform.Chunk],
    rate: float,
    named: str | None,
    head: Sequence[float],
    request: Request,
    *,
    rescale: bool = True,
) -> Recording:
    """`named` is the signal that the file gives, and `head` its first values, for when it gives none."""
    notes = request.notes
    signal = request.signal or named
    if signal is None:
        waveform.device_rate(rate, "ppg")  # a rate that suits neither signal is the first thing to mend
        signal = shape.waveform_signal(head, rate)
        if signal is None:
            raise UserError("cannot tell from its shape what this is; give --signal ppg, ecg or rr")
        notes.remark(f"taken as {signal} from the shape of the wave; --signal overrides that")
    elif named and named != signal:
        notes.remark(f"the file calls this {named}, but it is read as {signal}, as --signal asks")
    device_rate, events = waveform.convert(chunks, rate, signal, rescale=rescale)
    notes.detected.append(
        f"{signal} at {rate:g} Hz" + (f" (resampled to {device_rate} Hz)" if device_rate != rate else "")
    )
    request.unused("unit")
    return Recording(signal, _with_holes_noted(events, request), device_rate)


def stated_rate(stated: float, request: Request) -> float:
    """A header's rate, unless the user gave another."""
    if request.rate is not None and request.rate != stated:
        request.notes.remark(
            f"the file says {stated:g} Hz, but it is read at {request.rate:g} Hz, as --rate asks"
        )
    return request.rate or stated


def _with_holes_noted(events: Iterable[Event], request: Request) -> Iterator[Event]:
    count = ms = 0
    for event in events:
        if isinstance(event, Gap):
            count, ms = count + 1, ms + event.ms
        yield event
    if count:
        request.notes.remark(
            f"samples are missing in {count:,} place{'s' * (count > 1)}, {ms / 1000:,.2f} s in all"
        )
