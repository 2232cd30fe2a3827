"""Put the app together from the settings. A part that cannot start is reported and left out."""

import sys
from time import sleep_ms

import machine
from machine import Pin

from microhrv import __version__
from microhrv.compat import TYPE_CHECKING, const
from microhrv.device import settings_file, watchdog
from microhrv.device.app import App
from microhrv.device.boards import detect
from microhrv.device.pins import assign

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from microhrv.settings import Settings

    Problems = list[tuple[str, str]]
    Undo = list[Callable[[], object]]

_MOST_PROBLEMS = const(5)
_WATCHDOG_MS = const(8000)
_AFTER_HANG_MS = const(3000)
_RP2_TIMED_OUT = const(0x6AB73121)  # the SDK keeps this in the watchdog's SCRATCH4, except for a reset()


def assemble(problems: "Problems", undo: "Undo") -> "tuple[App, list[Any]]":
    """The app and its Bluetooth parts. `undo` collects what must be called, last first, when it ends."""
    settings, faults = settings_file.load()
    board, name = _find_board(settings)
    _refuse_faulty_compiler(board.ARCHITECTURE)
    pins, pin_faults = assign(settings, board)
    faults += pin_faults
    if len(faults) > _MOST_PROBLEMS:
        faults[_MOST_PROBLEMS:] = ["settings.txt has %d more faults" % (len(faults) - _MOST_PROBLEMS)]
    if not problems and _hung(board.CHIP):
        problems.append(("watchdog", "restarted by the watchdog"))
        # If the hang comes back at every start, this is when mpremote can get in.
        sleep_ms(_AFTER_HANG_MS)
    problems += [("setting", fault) for fault in faults]

    app = App(settings, problems)
    undo.append(app.stream.drain)
    app.say("started", "microhrv %s on %s" % (__version__, name))
    _add_log(app, settings, undo)
    undo.append(app.sink.finish)
    _add_outputs(app, settings, pins, board.CHIP, undo)
    radios = _add_radios(app, settings, undo)
    for code, message in problems:
        app.say(code, message)
    if "sensor" in pins:
        _add_sensor(app, pins, board.CHIP, undo)
    undo.append(app.make_room)
    if settings["watchdog"] == "on":
        stop = getattr(watchdog, "stop_" + (board.CHIP.lower() if board.CHIP[0] == "R" else "esp32"))
        # First and last, in case a second Ctrl-C cuts one of them short.
        undo.insert(0, stop)
        undo.append(stop)
        app.watchdog = machine.WDT(timeout=_WATCHDOG_MS)
    app.report_device()
    return app, radios


def _refuse_faulty_compiler(architecture: str) -> None:
    faulty = sys.implementation.version[:2] in ((1, 26), (1, 27))
    if faulty and __file__.endswith(".py") and architecture != "xtensawin":
        raise OSError("MicroPython 1.26 and 1.27 compile viper wrongly: upgrade, or use microhrv deploy")


def _find_board(settings: "Settings") -> "tuple[Any, str]":
    name = detect(sys.implementation._machine) or settings["board"]
    if name == "auto":
        raise OSError("unknown chip: choose the nearest board with the setting board")
    board = __import__("microhrv_" + name)
    del sys.modules["microhrv_" + name]
    return board, name


def _hung(chip: str) -> bool:
    if machine.reset_cause() != machine.WDT_RESET:
        return False
    if chip[0] != "R":
        return True
    scratch = 0x4005801C if chip == "RP2040" else 0x400D801C
    return machine.mem32[scratch] == _RP2_TIMED_OUT


def _add_log(app: App, settings: "Settings", undo: "Undo") -> None:
    if settings["log"] == "on":
        from microhrv.device.log.recorder import Recorder

        app.sink = app.recorder = Recorder(app.monitor, settings, app.say)
        app.listeners.append(app.recorder)
        undo.append(app.recorder.flush)


def _add_outputs(app: App, settings: "Settings", pins: "dict[str, Any]", chip: str, undo: "Undo") -> None:
    outputs: list[Any] = []
    if "sda" in pins and "scl" in pins:
        try:
            from microhrv.device.outputs.screen import Screen
        except ImportError:
            app.problems.append(("missing", "setting screen needs a driver: mpremote mip install ssd1306"))
        else:
            bus = pins["sda"] >> 1 & 1 if chip[0] == "R" else 0
            # The default timeout would hold the loop for 50 ms on a stuck bus.
            i2c = machine.I2C(bus, sda=Pin(pins["sda"]), scl=Pin(pins["scl"]), freq=400_000, timeout=6000)
            app.screen = Screen(i2c, app.monitor)
            outputs.append((app.screen, app.screen.stop))
    if "led" in pins:
        from microhrv.device.outputs.led import Led

        try:
            pin = Pin(pins["led"], Pin.OUT)
        except ValueError:  # another maker's board, with no pin named LED
            app.problems.append(("setting", "this board has no LED of its own: set pin_led"))
        else:
            outputs.append((Led(pin), pin.off))
    if "buzzer" in pins:
        from microhrv.device.outputs.buzzer import Buzzer

        app.buzzer = Buzzer(Pin(pins["buzzer"], Pin.OUT), settings)
        outputs.append((app.buzzer, app.buzzer.acknowledge))
    if "button" in pins:
        from microhrv.device.outputs.button import Button

        app.button = Button(Pin(pins["button"], Pin.IN, Pin.PULL_UP))
    for output, stop in outputs:
        app.listeners.append(output)
        app.polled.append(output)
        undo.append(stop)


def _add_radios(app: App, settings: "Settings", undo: "Undo") -> "list[Any]":
    wanted = ["signal=rr"] if settings["signal"] == "rr" else []
    if settings["broadcast"] == "on":
        wanted.append("broadcast=on")
    if not wanted:
        return []
    for module, need in ("bluetooth", "a board with Bluetooth"), ("aioble", "mpremote mip install aioble"):
        try:
            __import__(module)
        except ImportError:
            app.problems.extend(("missing", "setting %s needs %s" % (key, need)) for key in wanted)
            return []
    radios: list[Any] = []
    if settings["signal"] == "rr":
        from microhrv.device.ble.strap import Strap

        app.strap = Strap(app.sink, settings, app.say, app.remember)
        radios.append(app.strap)
        undo.append(app.strap.close)
    if settings["broadcast"] == "on":
        from microhrv.device.ble.sensor import HeartRateSensor

        radios.append(HeartRateSensor(settings, app.say))
        app.listeners.append(radios[-1])
    return radios


def _add_sensor(app: App, pins: "dict[str, Any]", chip: str, undo: "Undo") -> None:
    sink: Any
    if app.signal == "ppg":
        from microhrv.beats.pulse import PulseDetector

        rate = 100
        sink = PulseDetector(rate, app.sink)
    else:
        from microhrv.beats.ecg import EcgDetector

        rate = 250
        sink = EcgDetector(rate, app.sink)
    undo.append(sink.finish)
    # Pulled down, so that pins with nothing on them read as "lead on".
    leads = [Pin(pins[job], Pin.IN, Pin.PULL_DOWN) for job in pins if job.startswith("lead_off")]
    if leads:
        from microhrv.device.lead_off import LeadOff

        sink = LeadOff(leads, sink, app.say)
        app.polled.append(sink)
    if chip[0] == "R":
        from microhrv.device.rp2_sampler import Rp2Sampler

        app.sampler = Rp2Sampler(chip, pins["sensor"], rate, sink)
        app.tidies = True
    else:
        from microhrv.device.esp32_sampler import Esp32Sampler

        app.sampler = Esp32Sampler(pins["sensor"], rate, sink)
    undo.append(app.sampler.stop)
