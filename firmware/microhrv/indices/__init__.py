"""The indices. Each one works alone."""
