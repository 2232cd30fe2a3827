"""Read a recording to its end before anything runs, so that a late fault comes before any result."""

import marshal
import tempfile
import weakref
from array import array
from collections.abc import Iterable, Iterator

from microhrv_host.errors import UserError
from microhrv_host.readers import limits
from microhrv_host.recording import Command, Event, Gap, Interval, Samples

_IN_MEMORY_BYTES = 1 << 20
_BATCH_BYTES = 1 << 15


class Spool:
    """Events, kept in a temporary file. They can be gone through any number of times."""

    def __init__(self, events: Iterable[Event], rate: int | None, seconds: float | None) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115 - lives as long as this does
        weakref.finalize(self, self._file.close)
        self.beats = self.samples = 0
        self.ms = 0.0
        self.cut_short = False
        batch: list[object] = []
        size = 0
        for event in self._measured(events, rate or 1, float("inf") if seconds is None else seconds * 1000):
            # An event's type is told by the type that stands for it.
            plain = (
                event.values.tobytes()
                if isinstance(event, Samples)
                else tuple(event)
                if isinstance(event, Interval)
                else event[0]
            )
            batch.append(plain)
            size += len(plain) if isinstance(plain, bytes) else 16
            if size > _BATCH_BYTES:
                self._write(batch)
                batch, size = [], 0
        self._write(batch)

    def _write(self, batch: list[object]) -> None:
        data = marshal.dumps(batch)
        self._file.write(len(data).to_bytes(4) + data)

    def _measured(self, events: Iterable[Event], rate: int, end_ms: float) -> Iterator[Event]:
        """The events up to `end_ms`, counted and held to the limits."""
        whole_ms = 0
        for count, event in enumerate(events):
            left = end_ms - self.ms
            if isinstance(event, Samples):
                if len(event.values) > left * rate / 1000 + 0.5:
                    event, self.cut_short = Samples(event.values[: round(left * rate / 1000)]), True
                self.samples += len(event.values)
            elif not isinstance(event, Command):
                if event.ms > left:
                    event, self.cut_short = Gap(int(left)), True
                self.beats += isinstance(event, Interval)
                whole_ms += event.ms
            self.ms = whole_ms + self.samples * 1000 / rate
            if self.ms > limits.DAYS * 86_400_000:
                raise UserError(
                    f"it spans more than the limit of {limits.DAYS} days; check its times, or give --seconds"
                )
            if self.samples > limits.SAMPLES or count > limits.BEATS:
                most = (
                    f"{limits.SAMPLES:,} samples"
                    if self.samples > limits.SAMPLES
                    else f"{limits.BEATS:,} beats and gaps"
                )
                raise UserError(f"it holds more than the limit of {most}; split it, or give --seconds")
            yield event
            if self.cut_short:
                return

    def __iter__(self) -> Iterator[Event]:
        position = 0
        while True:
            self._file.seek(position)
            size = int.from_bytes(self._file.read(4))
            if not size:
                return
            position += 4 + size
            for plain in marshal.loads(self._file.read(size)):
                if isinstance(plain, tuple):
                    yield Interval(*plain)
                elif isinstance(plain, bytes):
                    yield Samples(array("H", plain))
                else:
                    yield Gap(plain) if isinstance(plain, int) else Command(plain)
