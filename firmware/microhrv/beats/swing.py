"""A beat's height or level in 21 steps, finest near 0: all that breathing needs, in a quarter less flash."""

_STEPS = bytes(step for step in range(11) for _ in range(2 * step + 2))


def to_step(swing: int) -> int:
    """From within +-127 to within +-10."""
    return _STEPS[swing] if swing >= 0 else -_STEPS[-swing]


def from_step(step: int) -> int:
    """The middle of that step. These values are part of the log's format."""
    return step * (abs(step) + 2)
