"""Choose the wearer's strap among those in range, and write its address as a setting."""

import asyncio
import binascii
from asyncio import sleep_ms  # type: ignore[attr-defined]

import aioble
import bluetooth

from microhrv.compat import TYPE_CHECKING, const

if TYPE_CHECKING:
    from collections.abc import Callable

HEART_RATE = bluetooth.UUID(0x180D)

_TYPES = ("public", "random")
_SCAN_MS = const(5000)
_SCAN_DONE = const(6)
_NEAR_DBM = const(-65)  # about arm's length
_MARGIN_DB = const(12)  # by which the wearer's strap must be louder than any other


def address_text(address_type: int, address: bytes) -> str:
    return "%s/%s" % (binascii.hexlify(address, ":").decode(), _TYPES[address_type & 1])


def parse_address(text: str) -> "list[tuple[int, bytes]]":
    """The (type, address) pairs that `text` may mean: both types if it names none. Raises ValueError."""
    digits, _, kind = text.lower().partition("/")
    address = binascii.unhexlify(digits.replace(":", "").replace("-", ""))
    if len(address) != 6:
        raise ValueError
    return [(_TYPES.index(kind), address)] if kind else [(1, address), (0, address)]


async def choose(say: "Callable[[str, str], object]") -> "tuple[int, bytes] | None":
    """The one strap that is clearly the nearest."""
    heard: dict[tuple[int, bytes], int] = {}
    deadline = asyncio.create_task(_end_scan_later())
    try:
        await _scan(heard)
    finally:
        deadline.cancel()
        _end_scan()
    straps = sorted(heard, key=lambda strap: -heard[strap])
    if not straps:
        return None
    loudest = heard[straps[0]]
    if loudest >= _NEAR_DBM and (len(straps) == 1 or loudest - heard[straps[1]] >= _MARGIN_DB):
        return straps[0]
    names = ", ".join(sorted(address_text(*strap) for strap in straps[:3]))
    say("strap_choice", "hold the device against your strap, or set strap to one of: " + names)
    return None


def _end_scan() -> None:
    # If the radio refuses a scan or never ends it, aioble waits for its end before every later step.
    aioble.core.ble_irq(_SCAN_DONE, None)


async def _end_scan_later() -> None:
    await sleep_ms(_SCAN_MS + 2000)
    _end_scan()


async def _scan(heard: "dict[tuple[int, bytes], int]") -> None:
    # aioble's default listens under 1 % of the time. Some straps name their services only when asked.
    async with aioble.scan(_SCAN_MS, interval_us=30_000, window_us=30_000, active=True) as scanner:
        async for result in scanner:
            try:
                if result.connectable and HEART_RATE in result.services():
                    strap = result.device.addr_type, result.device.addr
                    heard[strap] = max(result.rssi, heard.get(strap, -200))
            except ValueError:
                pass  # somebody's malformed advertisement
