"""Work out which pin does what, from the board's defaults and the pin settings."""

from microhrv.compat import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Any

    from microhrv.settings import Settings


def assign(settings: "Settings", board: "Any") -> "tuple[dict[str, Any], list[str]]":
    """The pin of each job that is in use, and a message for each setting that cannot be followed.

    A pin that the board does not offer gives way to the default: driving a flash pin would crash the chip.
    """
    pins: dict[str, Any] = {}
    problems = []
    for job in _jobs(settings):
        key = "pin_" + job
        text = settings[key].lower()
        allowed = board.ADC_PINS if job == "sensor" else board.DIGITAL_PINS
        pin = board.PINS[job]
        if text == "none" and job not in ("sensor", "sda", "scl"):
            continue
        if text in [str(number) for number in allowed]:
            pin = int(text)
        elif text != "auto":
            choices = ", ".join(str(number) for number in allowed)
            problems.append("setting %s must be auto or one of %s, not %r" % (key, choices, text[:20]))
        rivals = [other for other in pins if pins[other] == pin]
        if rivals:
            problems.append("settings pin_%s and %s both name pin %s" % (rivals[0], key, pin))
        else:
            pins[job] = pin
    if "sda" in pins and "scl" in pins and board.CHIP.startswith("RP"):
        if pins["sda"] % 2 or pins["scl"] % 4 != pins["sda"] % 4 + 1:
            problems.append("settings pin_sda and pin_scl must be the SDA and SCL pins of one I2C bus")
            del pins["sda"]
    return pins, problems


def _jobs(settings: "Settings") -> "list[str]":
    """Inputs come first, so that a clash never drives a pin that something else is driving."""
    jobs = [] if settings["signal"] == "rr" else ["sensor"]
    if settings["signal"] == "ecg":
        jobs += ["lead_off_plus", "lead_off_minus"]
    jobs.append("button")
    if settings["screen"] == "on":
        jobs += ["sda", "scl"]
    if settings["buzzer"] != "off":
        jobs.append("buzzer")
    return jobs + ["led"]
