"""What the wearer asks for, by the button or by a line on the serial port."""

import gc

from microhrv.compat import TYPE_CHECKING

if TYPE_CHECKING:
    from microhrv.device.app import App

_NEXT_MODE = {"day": "sleep", "sleep": "tilt", "tilt": "day"}


def press(app: "App", gesture: str) -> None:
    # Any gesture silences the buzzer: someone half asleep holds the button too long.
    obey(app, "acknowledge")
    obey(app, _NEXT_MODE[app.monitor.mode] if gesture == "mode" else gesture)


def obey(app: "App", line: str) -> None:
    line = " ".join(line.lower().split())
    if line == "mark":
        app.sink.command(line)
    elif line == "retake":
        app.sink.command(line)
        app.say("retake", "taking the baseline again")
    elif line in _NEXT_MODE:
        app.sink.command(line)
        # So that a restart in the night comes back in the same mode.
        app.remember("mode", line)
    elif line == "acknowledge":
        if app.buzzer:
            app.buzzer.acknowledge()
    elif line == "status":
        for code, message in app.problems:
            app.say(code, message)
        app.report_device()
    elif line == "memory":
        gc.collect()
        app.report("memory", '"used":%d,"free":%d' % (gc.mem_alloc(), gc.mem_free()))
    elif line in ("raw on", "raw off"):
        _switch_raw(app, line == "raw on")
    elif line == "stop":
        raise KeyboardInterrupt
    elif line:
        app.say("command", "there is no command named %r" % line)


def _switch_raw(app: "App", on: bool) -> None:
    sampler = app.sampler
    if not sampler:
        if on:
            app.say("no_samples", "there are no samples: the setting signal is %s" % app.signal)
        return
    sampler.sink = getattr(sampler.sink, "tapped", sampler.sink)
    if on:
        from microhrv.device.raw import RawTap

        sampler.sink = RawTap(app, sampler.sink)
        app.say("raw", "sending raw samples")
