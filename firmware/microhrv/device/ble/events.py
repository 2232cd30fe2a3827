"""What aioble would lose, taken straight from the radio's interrupts.

Its queue holds one notification, with no time. And it forgets a connection that comes up just as the
attempt times out, which then keeps the strap busy for good.
"""

from collections import deque
from time import ticks_ms

import aioble.core

from microhrv.compat import TYPE_CHECKING, const

if TYPE_CHECKING:
    from typing import Any

_PERIPHERAL_CONNECT = const(7)
_PERIPHERAL_DISCONNECT = const(8)
_NOTIFY = const(18)


class Events:
    def __init__(self) -> None:
        # (ticks_ms, bytes), many seconds' worth. MicroPython's deque takes no keywords.
        self.packets: Any = deque((), 48)  # noqa: RUF037
        self.address = b""  # of the strap being joined
        self.link: int | None = None  # the radio's handle of the connection to it
        self.measurement = -1  # the handle of its Heart Rate Measurement

    def on_irq(self, event: int, data: "Any") -> None:
        if event == _NOTIFY:
            if data[0] == self.link and data[1] == self.measurement:
                self.packets.append((ticks_ms(), bytes(data[2])))
        elif event == _PERIPHERAL_CONNECT:
            if bytes(data[2]) == self.address:
                self.link = data[0]
        elif event == _PERIPHERAL_DISCONNECT and data[0] == self.link:
            self.link = None


# One for good, since aioble cannot take a handler off again.
events = Events()
aioble.core.register_irq_handler(events.on_irq, None)
