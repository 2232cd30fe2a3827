"""Run a recording through the firmware, on CPython, unix MicroPython or the emulated Pico."""

import json
from collections.abc import Iterator

from microhrv_host.errors import UserError
from microhrv_host.recording import Record, Recording
from microhrv_host.runtimes import cpython, pico, unix
from microhrv_host.settings import Settings, resolve

__all__ = ["run", "run_lines"]

_RUNTIMES = {"cpython": cpython.lines, "micropython": unix.lines, "pico": pico.lines}


def run_lines(
    recording: Recording, settings: Settings | None = None, runtime: str = "cpython"
) -> Iterator[str]:
    """Each record as the firmware prints it: one line of JSON, the same on every runtime."""
    if runtime not in _RUNTIMES:
        raise UserError(f"there is no runtime named {runtime!r}; choose from {', '.join(_RUNTIMES)}")
    return _RUNTIMES[runtime](
        recording, {**resolve(recording), **(settings or {}), "signal": recording.signal}
    )


def run(recording: Recording, settings: Settings | None = None, runtime: str = "cpython") -> Iterator[Record]:
    """Each record as a dict, in natural units. Settings that are left out keep their defaults."""
    return map(json.loads, run_lines(recording, settings, runtime))
