"""Call off the watchdog, which MicroPython cannot do. mpremote never feeds it."""

import machine


def stop_rp2040() -> None:
    machine.mem32[0x40058000] = 0  # CTRL, with its enable bit


def stop_rp2350() -> None:
    machine.mem32[0x400D8000] = 0


def stop_esp32() -> None:
    # Its time can be set again. A week is near the most that its counter holds.
    machine.WDT(timeout=604_800_000).feed()
