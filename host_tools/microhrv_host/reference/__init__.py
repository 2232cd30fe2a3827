"""The indices in floating point, from their published definitions. Shares no code with the firmware."""
