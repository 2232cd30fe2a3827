"""What the wearer sees, hears and presses. Times are `ticks_ms`, compared modulo 2^30."""
