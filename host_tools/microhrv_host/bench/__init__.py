"""The cost of the firmware on the emulated Pico, whose clock counts cycles."""
