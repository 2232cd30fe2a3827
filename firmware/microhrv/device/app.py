"""The main loop: samples in, records out. start.py puts its parts together."""

import gc
import json
from time import ticks_diff, ticks_ms, ticks_us

from microhrv.compat import TYPE_CHECKING, const
from microhrv.device.boot import call_once
from microhrv.device.stream import Stream
from microhrv.monitor import Monitor
from microhrv.records import QUALITY_NAMES

if TYPE_CHECKING:
    from typing import Any

    from microhrv.settings import Settings

_STEP_MS = const(50)
_HURRIED_STEP_MS = const(12)  # a UART sends one burst of the stream in this time
_BLOCK_MS = const(300)  # each block costs some calls; a longer one could hold two beats for one LED flash
_DEVICE_MS = const(5000)
_TIDY_REPORTS = const(6)  # `device` records between collections of garbage
_FULL_US = const(12_000)  # a block this slow, as when a window closes, leaves the outputs to the next step
_LITTERING_US = const(25_000)  # a step this long has loaded code, as a log write does

_DEVICE = (
    '"mode":"%s","signal":"%s","quality":"%s","warm_up":%d,"warnings":%s,"contact":%s,"battery":%s,'
    '"duty":%d.%02d,"longest_ms":%d,"lost":%d,"dropped":%d'
)


class App:
    # The parts that a build may lack.
    sampler: "Any" = None
    recorder: "Any" = None
    strap: "Any" = None
    screen: "Any" = None
    button: "Any" = None
    buzzer: "Any" = None
    watchdog: "Any" = None
    tidies = False  # only where a collection cannot disturb sampling

    def __init__(self, settings: "Settings", problems: "list[tuple[str, str]]") -> None:
        self.signal = settings["signal"]
        self.problems = problems  # from start-up, when nobody may have been listening
        self.stream = Stream()
        self.listeners: list[Any] = []  # each has on_record(record)
        self.polled: list[Any] = []  # each has poll(now_ms)
        self.busy_us = 0  # since the last periodic `device` record
        self._longest_us = 0  # the longest step since then
        self._warnings: list[str] = []
        self._block_at = self._device_at = ticks_ms()
        self._litter = 0  # a collection is due at _TIDY_REPORTS
        self.monitor = Monitor(settings, self._on_record)
        self.sink: Any = self.monitor  # or the log in front of it

    def step(self) -> int:
        """Do what is due, and return the ms to sleep."""
        began = ticks_us()
        now = ticks_ms()
        hurry = full = False
        if ticks_diff(now, self._block_at) >= _BLOCK_MS:
            hurry = self.sampler and self.sampler.poll()
            if not hurry:
                self._block_at = now
                self._between_blocks()
                full = ticks_diff(ticks_us(), began) > _FULL_US
        elif ticks_diff(now, self._device_at) >= _DEVICE_MS:
            self.report_device()
            self._device_at = now
            self.busy_us = self._longest_us = 0
            self._litter += self.tidies
        elif self._litter >= _TIDY_REPORTS:
            # Large call frames come from the heap, and garbage lengthens the search for each.
            gc.collect()
            self._litter = 0
        if not full:
            for part in self.polled:
                part.poll(now)
            gesture = self.button and self.button.poll(now)
            if gesture:
                call_once("commands", "press", self, gesture)
        hurry = full or self.stream.pump() or hurry
        spent = ticks_diff(ticks_us(), began)
        self.busy_us += spent
        if spent > self._longest_us:
            self._longest_us = spent
            if spent > _LITTERING_US and self.tidies:
                self._litter = _TIDY_REPORTS
        return _HURRIED_STEP_MS if hurry else _STEP_MS

    def say(self, code: str, message: str) -> None:
        """Report a `status` record."""
        self.report("status", '"code":"%s","message":%s' % (code, json.dumps(message)))
        if self.screen:
            self.screen.show_status(message)

    def remember(self, key: str, text: str) -> None:
        """Store a setting for the next start."""
        try:
            call_once("settings_file", "store", key, text)
        except OSError as error:
            self.say("setting", "cannot store setting %s: %s" % (key, error))

    def report(self, kind: str, fields: str) -> None:
        time = self.monitor.second * 1000 + self.monitor.milli
        self.stream.write('{"type":"%s","t":%d,%s}' % (kind, time, fields))

    def report_device(self) -> None:
        monitor, strap = self.monitor, self.strap
        contact = battery = None
        if strap and strap.connected:
            contact, battery = strap.contact, strap.battery
        if self.screen:
            self.screen.show_strap(contact, battery)
        duty = self.busy_us * 10 // max(ticks_diff(ticks_ms(), self._device_at), 1)  # 0.01 %
        # fmt: off
        self.report("device", _DEVICE % (
            monitor.mode, self.signal, QUALITY_NAMES[monitor.quality], monitor.warm_up_pct(),
            json.dumps(self._warnings), json.dumps(contact), json.dumps(battery),
            duty // 100, duty % 100, (self._longest_us + 999) // 1000,
            self.sampler.lost if self.sampler else 0, self.stream.dropped,
        ))
        # fmt: on

    def make_room(self) -> None:
        """For the burst of records that ends a recording."""
        self.stream.limit = 16384

    def _between_blocks(self) -> None:
        """The sampler's ring has just been emptied, so this is the moment for a flash write."""
        if self.watchdog:
            self.watchdog.feed()
        if self.recorder:
            self.recorder.poll()
        line = self.stream.read()
        # A terminal with its echo on sends our own records back.
        if line and line[0] != "{":
            call_once("commands", "obey", self, line)

    def _on_record(self, record: "Any") -> None:
        if record.TYPE == "warning":
            if record.kind in self._warnings:
                self._warnings.remove(record.kind)
            if record.on:
                self._warnings.append(record.kind)
        for listener in self.listeners:
            listener.on_record(record)
        self.stream.write(record)
