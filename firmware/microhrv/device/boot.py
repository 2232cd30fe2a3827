"""Run the app, and run it again when it fails."""

import gc
import sys
from time import sleep_ms, time

from microhrv.compat import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

# Modules that are needed only now and then, and so are dropped from RAM after use.
_PASSING = (
    "settings alerts.options device.options device.settings_file device.boards device.pins device.start"
    " device.rp2_adc device.commands device.crash device.watchdog"
)


def run() -> None:
    """Returns on Ctrl-C or the command `stop`, with the hardware at rest and the log written."""
    # Unless it finds them here, each import of one of these first searches the flash, for 2 ms.
    for name in "array", "json", "machine", "os", "time":
        sys.modules[name] = __import__(name)
    failures = 0
    problems: list[tuple[str, str]] = []
    try:
        while True:
            began = time()
            try:
                _run_once(problems)
            except Exception as error:
                gc.collect()
                try:
                    failures, problems = call_once("crash", "recover", error, failures, time() - began)
                except Exception:
                    sleep_ms(60_000)  # not even the memory to report it
    except KeyboardInterrupt:
        pass


def call_once(module: str, function: str, *arguments: object) -> "Any":
    """Load a module of this package, call one of its functions, and unload it."""
    try:
        return getattr(__import__("microhrv.device." + module, None, None, (function,)), function)(*arguments)
    finally:
        for name in _PASSING.split():
            name = "microhrv." + name
            if sys.modules.pop(name, None):
                package, child = name.rsplit(".", 1)
                delattr(sys.modules[package], child)


def _run_once(problems: "list[tuple[str, str]]") -> None:
    undo: list[Callable[[], object]] = []
    failed = False
    try:
        app, radios = call_once("start", "assemble", problems, undo)
        gc.collect()
        if radios:
            call_once("radio", "run", app, radios)
        while True:
            sleep_ms(app.step())
    except Exception:
        failed = True
        raise
    finally:
        interrupted = False
        while undo:
            try:
                undo.pop()()
            except KeyboardInterrupt:
                interrupted = True
            except Exception as error:
                # After a failure this is only its echo.
                if not failed:
                    sys.print_exception(error)  # type: ignore[attr-defined]
        if interrupted:
            raise KeyboardInterrupt
