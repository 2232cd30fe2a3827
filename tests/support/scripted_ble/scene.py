"""What the Bluetooth tests' scripts share. Runs on unix MicroPython."""

import asyncio
import json
import sys

from bluetooth import radio
from log_inputs import Dice, Tap
from strap_packets import heart, schedule
from virtual_time import clock

tap = Tap()
said = []
remembered = []
sent = []
result = {}


def say(code, message):
    said.append((clock.now, code, message))


def make_strap(setting=""):
    from microhrv.device.ble.strap import Strap

    return Strap(tap, {"strap": setting}, say, lambda *pair: remembered.append(pair))


def wear(peer, seconds, mean=850):
    """Have `peer` send a packet a second."""
    for at, data, intervals in schedule(heart(seconds, Dice(1), mean)):
        clock.after(at, peer.notify, data)
        sent.extend(intervals)


def run(seconds, *parts):
    async def main():
        tasks = [asyncio.create_task(part.run()) for part in parts]
        await asyncio.sleep_ms(seconds * 1000)
        result["running"] = not any(task.done() for task in tasks)
        result["connected"] = [getattr(part, "connected", None) for part in parts]
        result["state"] = [getattr(parts[0], name, None) for name in ("contact", "battery")]
        for task in tasks:
            task.cancel()
        await asyncio.sleep_ms(1000)
        result["ended"] = all(task.done() for task in tasks)

    asyncio.run(main())
    import aioble

    result.update(calls=tap.calls, said=said, remembered=remembered, sent=sent, radio=radio.calls)
    result.update(
        joined=[peer.joined for peer in radio.peers], written=radio.written, services=radio.services
    )
    result["left_open"] = [
        bool(radio.scan or radio.attempt or radio.advert or any(peer.handle for peer in radio.peers)),
        len(aioble.device.DeviceConnection._connected) - bool(radio.phone),
    ]
    json.dump(result, sys.stdout)
