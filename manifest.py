# Freezes microhrv into a MicroPython image. boards/<board>/manifest.py adds the rest of an image to it.
# ruff: noqa: F821

import json

with open("package.json") as file:
    for name, source in json.load(file)["urls"]:
        module(name, base_path=source.removesuffix(name))

module("main.py", base_path="firmware")
require("ssd1306")
