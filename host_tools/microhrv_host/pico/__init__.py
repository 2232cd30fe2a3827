"""The emulated Pico."""
