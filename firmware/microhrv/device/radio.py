"""The main loop as one asyncio task among those of Bluetooth."""

import asyncio

import aioble

from microhrv.compat import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Any

    from microhrv.device.app import App


def run(app: "App", radios: "list[Any]") -> None:
    """Ends only by an exception, from whichever task."""
    try:
        asyncio.run(_run_all(app, radios))
    finally:
        # Otherwise the tasks and connections of this run would wake up in the next.
        asyncio.new_event_loop()
        aioble.stop()


async def _run_all(app: "App", radios: "list[Any]") -> None:
    await asyncio.gather(_loop(app), *[radio.run() for radio in radios])


async def _loop(app: "App") -> None:
    while True:
        await asyncio.sleep_ms(app.step())  # type: ignore[attr-defined]
