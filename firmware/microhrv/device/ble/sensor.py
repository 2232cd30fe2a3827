"""Be a standard Bluetooth heart-rate sensor, with intervals, for phone apps."""

import asyncio
import struct
from array import array
from asyncio import sleep_ms  # type: ignore[attr-defined]

import aioble
import bluetooth

from microhrv.compat import TYPE_CHECKING, const
from microhrv.records import GOOD

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from microhrv.settings import Settings

_HEART_RATE = const(0x180D)
_MEASUREMENT = const(0x2A37)
_APPEARANCE = const(0x0340)  # a generic heart-rate sensor

_NO_CONTACT = const(0x04)
_CONTACT = const(0x06)
_HAS_INTERVALS = const(0x10)
_MOST_IN_PACKET = const(9)  # in 20 bytes
_CAPACITY = const(18)


class HeartRateSensor:
    """Sends only the beats that the monitor accepted. With no good signal, it reports no contact."""

    def __init__(self, settings: "Settings", say: "Callable[[str, str], object]") -> None:
        self._on = settings["broadcast"] == "on"
        self._say = say
        self._waiting = array("H", bytes(2 * _CAPACITY))  # 1/1024 s, up to 2560
        self._count = 0
        self._interval = 0  # ms, averaged for the heart rate; 0 with no good signal
        self._measurement: Any = None
        if self._on:
            # At once, because an ESP32 takes no services while it is scanning for a strap or joined to one.
            try:
                self._register()
            except OSError:
                pass  # run() tries again, and reports it

    def on_record(self, record: "Any") -> None:
        if record.TYPE == "signal" and record.quality != "good":
            self._interval = 0
        elif record.TYPE == "beat" and record.ok and record.quality == GOOD:
            self._interval = (3 * (self._interval or record.rr) + record.rr + 2) >> 2
            if self._count < _CAPACITY:
                self._waiting[self._count] = (record.rr * 1024 + 500) // 1000
                self._count += 1

    async def run(self) -> None:
        failing = False
        if self._on:
            self._say("broadcast", "broadcasting as 'microhrv': anyone nearby can connect")
        while self._on:
            try:
                if self._measurement is None:
                    self._register()
                connection = await aioble.advertise(
                    500_000, name="microhrv", services=[bluetooth.UUID(_HEART_RATE)], appearance=_APPEARANCE
                )
                if connection is None:
                    raise asyncio.CancelledError  # aioble swallowed it
                failing = False
                await self._serve(connection)
            except OSError as error:
                if not failing:
                    self._say("ble_error", "cannot broadcast: %r; trying again" % error)
                failing = True
                await sleep_ms(5000)

    def _register(self) -> None:
        service = aioble.Service(bluetooth.UUID(_HEART_RATE))
        measurement = aioble.Characteristic(service, bluetooth.UUID(_MEASUREMENT), notify=True)
        aioble.register_services(service)
        self._measurement = measurement

    async def _serve(self, connection: "Any") -> None:
        self._say("broadcast", "%s is listening" % connection.device.addr_hex())
        self._count = 0
        while connection.is_connected():
            self._notify()
            await sleep_ms(1000)
        self._say("broadcast", "the listener has left")

    def _notify(self) -> None:
        count = min(self._count, _MOST_IN_PACKET)
        flags = _CONTACT if self._interval else _NO_CONTACT
        bpm = (60_000 + self._interval // 2) // self._interval if self._interval else 0
        intervals = self._waiting[:count]
        packet = struct.pack("<BB%dH" % count, flags | (_HAS_INTERVALS if count else 0), bpm, *intervals)
        try:
            # Unlike notify(), this reaches only a phone that has subscribed.
            self._measurement.write(packet, send_update=True)
        except OSError:
            return  # the radio is busy, so these intervals go with the next packet
        self._count -= count
        for at in range(self._count):
            self._waiting[at] = self._waiting[at + count]
