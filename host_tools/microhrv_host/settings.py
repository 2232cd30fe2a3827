"""Device settings as the command line gives them."""

import difflib
from collections.abc import Iterable
from typing import Any

from microhrv import settings
from microhrv.device.options import OPTIONS as DEVICE_OPTIONS
from microhrv_host.errors import UserError
from microhrv_host.recording import Recording

Settings = dict[str, Any]

ALL_OPTIONS = settings.OPTIONS + DEVICE_OPTIONS


def parse_assignments(assignments: Iterable[str] | None) -> Settings:
    """The checked values of KEY=VALUE texts."""
    values: Settings = {}
    keys = [row[0] for row in ALL_OPTIONS]
    for assignment in assignments or ():
        key, equals, text = assignment.partition("=")
        key = key.strip().lower()
        if not equals:
            raise UserError(f"--set takes KEY=VALUE, not {assignment!r}")
        try:
            values[key] = settings.parse(key, text, ALL_OPTIONS)
        except ValueError as error:
            close = [] if key in keys else difflib.get_close_matches(key, keys, 1)
            raise UserError(f"{error}; did you mean {close[0]}?" if close else str(error)) from None
    return values


def resolve(
    recording: Recording | None = None, mode: str | None = None, assignments: Iterable[str] | None = None
) -> Settings:
    """The defaults, overridden by a log's own settings, and those by the user's."""
    values = settings.defaults()
    if recording:
        values.update(recording.settings)
    values.update(parse_assignments(assignments))
    if mode:
        values["mode"] = str(mode)
    if recording:
        values["signal"] = recording.signal
    return values
