"""Bluetooth LE, through micropython-lib's aioble."""

import aioble.core

# aioble prints its errors, and a print blocks when the host is not reading.
aioble.core.log_level = 0
