"""Starts microhrv."""

from microhrv.device.boot import run

run()
