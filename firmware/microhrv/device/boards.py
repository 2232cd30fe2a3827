"""Tell the boards apart. Each is described by a module named microhrv_<board>."""

# What MicroPython's description ends with, less hyphens.
_CHIPS = {
    "RP2040": "pico",
    "RP2350": "pico2_w",
    "ESP32": "esp32",
    "ESP32S3": "esp32_s3",
    "ESP32C3": "esp32_c3",
}


def detect(machine: str) -> "str | None":
    """The board that fits `sys.implementation._machine`, such as "Raspberry Pi Pico W with RP2040"."""
    if machine.startswith("Raspberry Pi Pico W "):
        return "pico_w"
    return _CHIPS.get(machine.split(" ")[-1].replace("-", "").upper())
