"""The warnings of each mode."""
