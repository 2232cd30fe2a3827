"""The PC side of microhrv."""
