"""Keep a chest strap connected, and pass its beats to a sink."""

import asyncio
from asyncio import sleep_ms  # type: ignore[attr-defined]
from time import ticks_diff, ticks_ms

import aioble
import bluetooth

from microhrv.beats.strap import StrapDecoder
from microhrv.compat import TYPE_CHECKING, const
from microhrv.device.ble.events import events
from microhrv.device.ble.pairing import HEART_RATE, address_text, choose, parse_address

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from microhrv.settings import Settings

_MEASUREMENT = const(0x2A37)
_BATTERY = const(0x180F)
_BATTERY_LEVEL = const(0x2A19)
_CLIENT_CONFIGURATION = const(0x2902)

_POLL_MS = const(100)
_CONNECT_MS = const(4000)
_STEP_MS = const(10_000)  # for a discovery, a read or a write
_MUTE_MS = const(15_000)  # a link that brings no packet for this long is dropped
_BATTERY_MS = const(600_000)
_FIRST_PAUSE_MS = const(500)
_LONGEST_PAUSE_MS = const(16_000)


class Strap:
    """`run` finds the strap, reconnects for ever, and keeps the sink's time going meanwhile."""

    def __init__(
        self,
        sink: "Any",
        settings: "Settings",
        say: "Callable[[str, str], object]",
        remember: "Callable[[str, str], object]",
    ) -> None:
        self.connected = False
        self.battery: int | None = None  # %
        self._decoder = StrapDecoder(sink, say)
        self._say = say
        self._remember = remember
        self._setting = settings["strap"]
        self._address = ""  # of the strap that is connected
        self._known: list[tuple[int, bytes]] = []
        self._said: dict[str, str] = {}  # since the last connection
        self._clock = self._heard = ticks_ms()
        events.link = None
        while events.packets:
            events.packets.popleft()

    @property
    def contact(self) -> "bool | None":
        """Whether the strap is on the skin, if it says."""
        return self._decoder.contact

    async def run(self) -> None:
        # In a task of its own, so that its failures are retried while the sink's reach the app.
        linking = asyncio.create_task(self._keep_linked())
        try:
            while True:
                await sleep_ms(_POLL_MS)
                self._pass_packets()
        finally:
            linking.cancel()
            self.close()

    def close(self) -> None:
        """Let go of the strap, and of any attempt to reach it."""
        self.connected = False
        self.battery = None
        events.measurement = -1
        radio = aioble.core.ble
        if not radio.active():
            return
        # aioble leaves an attempt running after its timeout, and the radio then refuses the next.
        for stop, handle in ((radio.gap_connect, None), (radio.gap_disconnect, events.link)):
            try:
                stop(handle)
            except (OSError, TypeError):
                pass  # there was none

    def _pass_packets(self) -> None:
        decoder = self._decoder
        now = ticks_ms()
        while events.packets:
            self._heard, packet = events.packets.popleft()
            self._advance(self._heard)
            decoder.feed(packet)
        self._advance(now)
        if not self.connected:
            decoder.disconnect()
        elif decoder.has_intervals and self._setting != self._address:
            # Only now, so that a watch with no intervals is never the one that is kept.
            self._setting = self._address
            self._known = parse_address(self._address)
            self._remember("strap", self._address)

    def _advance(self, ticks: "Any") -> None:
        ms = ticks_diff(ticks, self._clock)
        if ms > 0:
            self._clock = ticks
            self._decoder.advance(ms)

    def _say_once(self, code: str, message: str) -> None:
        if self._said.get(code) != message:
            self._said[code] = message
            self._say(code, message)

    async def _keep_linked(self) -> None:
        try:
            self._known = parse_address(self._setting) if self._setting else []
        except ValueError:
            # Searching instead could join a neighbour's.
            self._say("strap_setting", "setting strap must be empty or like c1:02:03:04:05:06/random")
            return
        pause = _FIRST_PAUSE_MS
        while True:
            heard = self._heard
            try:
                await self._attempt()
            except (asyncio.TimeoutError, aioble.DeviceDisconnectedError):  # noqa: UP041
                pass
            except Exception as error:
                self._say_once("ble_error", "Bluetooth: %r; trying again" % error)
            if self.connected:
                self._say("strap_lost", "lost the strap")
            self.close()
            pause = _FIRST_PAUSE_MS if heard != self._heard else min(2 * pause, _LONGEST_PAUSE_MS)
            await sleep_ms(pause)

    async def _attempt(self) -> None:
        self._say_once(
            "strap_searching", "looking for %s: wet it and put it on" % (self._setting or "a strap")
        )
        self._known.reverse()  # an address with no type is tried both ways in turn
        strap = self._known[0] if self._known else await choose(self._say_once)
        if strap is None:
            return
        if events.link is not None:
            self.close()  # it came up after the last attempt had given up
            await sleep_ms(_FIRST_PAUSE_MS)
        events.address = strap[1]
        events.link = None
        # Always a new Device: after a timeout, the old one would give back its dead connection.
        connection = await aioble.Device(*strap).connect(_CONNECT_MS)
        try:
            await self._subscribe(connection)
            self._address = address_text(*strap)
            self.connected = True
            self._said.clear()
            self._say("strap_connected", "connected to " + self._address)
            await self._watch(connection)
        except (OSError, TypeError):
            # These are what aioble raises when the strap has gone between two steps.
            if events.link is not None:
                raise
        finally:
            if events.link is None and connection.is_connected():
                connection._event.set()  # aioble misses a disconnection that follows the connection at once

    async def _subscribe(self, connection: "Any") -> None:
        measurement = await _characteristic(connection, HEART_RATE, _MEASUREMENT)
        with connection.timeout(_STEP_MS):
            switch = measurement and await measurement.descriptor(bluetooth.UUID(_CLIENT_CONFIGURATION))
        if not switch:
            raise ValueError("that device has no heart-rate service")
        events.measurement = measurement._value_handle
        # Not subscribe(), whose one second for the answer is less than a flash write can take.
        await switch.write(b"\x01\x00", True, _STEP_MS)

    async def _watch(self, connection: "Any") -> None:
        began = asked = ticks_ms()
        await self._read_battery(connection)
        while events.link is not None:
            await sleep_ms(500)
            now = ticks_ms()
            if not events.packets and not 0 <= ticks_diff(now, self._heard) < _MUTE_MS:
                if not 0 <= ticks_diff(now, began) < _MUTE_MS:
                    return
            if ticks_diff(now, asked) > _BATTERY_MS:
                asked = now
                await self._read_battery(connection)

    async def _read_battery(self, connection: "Any") -> None:
        try:
            level = await _characteristic(connection, bluetooth.UUID(_BATTERY), _BATTERY_LEVEL)
            percent = (await level.read(_STEP_MS))[0]
        except Exception:
            return  # a strap need not tell, and beats matter more
        if percent <= 100 and percent != self.battery:
            self.battery = percent
            self._say("strap_battery", "strap battery %d %%" % percent)


async def _characteristic(connection: "Any", service_id: "Any", number: int) -> "Any":
    # Discovery ignores its own timeout_ms.
    with connection.timeout(_STEP_MS):
        service = await connection.service(service_id)
        return service and await service.characteristic(bluetooth.UUID(number))
