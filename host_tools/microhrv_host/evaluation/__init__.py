"""Accuracy on public recordings. Each module in `tasks` is one task of `microhrv evaluate`."""
