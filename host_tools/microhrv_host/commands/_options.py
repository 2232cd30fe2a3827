"""The options that several commands share."""

import sys
from enum import StrEnum
from typing import Annotated

import typer

from microhrv_host.recording import Recording
from microhrv_host.settings import Settings, resolve


class SignalName(StrEnum):
    rr = "rr"
    ppg = "ppg"
    ecg = "ecg"


class ModeName(StrEnum):
    day = "day"
    sleep = "sleep"
    tilt = "tilt"


class RuntimeName(StrEnum):
    cpython = "cpython"
    micropython = "micropython"
    pico = "pico"


class UnitName(StrEnum):
    ms = "ms"
    s = "s"
    bpm = "bpm"


File = Annotated[str, typer.Argument(metavar="FILE", help="A recording, or - for standard input.")]
Signal = Annotated[
    SignalName | None, typer.Option("--signal", help="What the file holds, if it does not say.")
]
Rate = Annotated[
    float | None, typer.Option("--rate", metavar="HZ", help="The rate of a waveform, or of sample numbers.")
]
Column = Annotated[
    str | None, typer.Option("--column", metavar="NAME", help="The column or channel, by name or number.")
]
Unit = Annotated[
    UnitName | None, typer.Option("--unit", help="The unit of a list of beats, if it is unclear.")
]
Encoding = Annotated[str | None, typer.Option("--encoding", metavar="NAME", help="A text file's code page.")]
Mode = Annotated[
    ModeName | None, typer.Option("--mode", help="Which warnings run. Default: day, or a log's own.")
]
Set = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="A device setting. Repeatable.")
]
Seconds = Annotated[
    float | None, typer.Option("--seconds", metavar="N", help="Stop after N seconds of signal.")
]
Runtime = Annotated[RuntimeName, typer.Option("--runtime", help="What runs the firmware.")]
Jsonl = Annotated[bool, typer.Option("--jsonl", help="Print only JSON lines on standard output.")]


def note(message: str) -> None:
    print(message, file=sys.stderr)


def load(
    file: str,
    signal: SignalName | None = None,
    rate: float | None = None,
    column: str | None = None,
    unit: UnitName | None = None,
    encoding: str | None = None,
    mode: ModeName | None = None,
    assignments: list[str] | None = None,
    seconds: float | None = None,
) -> tuple[Recording, Settings]:
    """Open a file as the shared options ask, with the settings to run it under."""
    from microhrv_host.readers import open_recording

    # Checked first, so that a mistyped setting fails before a long file is read.
    resolve(mode=mode, assignments=assignments)
    recording = open_recording(
        file,
        signal=signal and signal.value,
        rate=rate,
        column=column,
        unit=unit and unit.value,
        encoding=encoding,
        seconds=seconds,
        note=note,
    )
    return recording, resolve(recording, mode, assignments)
