"""Record an exception, and wait before the app starts again."""

import io
import json
import sys
from time import sleep_ms

from microhrv import __version__
from microhrv.compat import const
from microhrv.device.stream import Stream

PATH = "/crash.txt"

_HEALTHY_S = const(600)
# Every start opens a new log and may write this file, so a fault that stays must not repeat quickly.
_LONGEST_WAIT_S = const(300)


def recover(error: Exception, failures: int, ran_s: int) -> "tuple[int, list[tuple[str, str]]]":
    """Returns the failures in a row so far, and what the next run should tell its host."""
    failures = 1 if ran_s >= _HEALTHY_S else min(failures + 1, 10)
    wait_s = min(1 << failures - 1, _LONGEST_WAIT_S)
    cause = ("%s: %s" % (type(error).__name__, error))[:120]
    _record(error)
    stream = Stream()
    message = json.dumps("%s; restarting in %d s" % (cause, wait_s))
    stream.write('{"type":"status","t":0,"code":"crash","message":%s}' % message)
    stream.drain()
    sleep_ms(1000 * wait_s)
    return failures, [("restarted", "restarted after " + cause)]


def _record(error: Exception) -> None:
    text = io.StringIO()
    text.write("microhrv %s\n" % __version__)
    sys.print_exception(error, text)  # type: ignore[attr-defined]
    try:
        with open(PATH, "w") as file:
            file.write(text.getvalue())
    except OSError:
        pass  # a full flash may be the very cause
