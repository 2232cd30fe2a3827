"""A beat's height or level in 21 steps: all that breathing needs, in a quarter less flash."""

# Finest near 0, because an ECG's swings are small. These values are part of the log's format.
_SIZES = bytes((0, 1, 3, 6, 11, 19, 30, 45, 65, 90, 120))
_STEPS = bytes(sum(2 * size > _SIZES[at] + _SIZES[at + 1] for at in range(10)) for size in range(128))


def to_step(swing: int) -> int:
    """From within +-127 to the nearest step, within +-10."""
    return _STEPS[swing] if swing >= 0 else -_STEPS[-swing]


def rounded(swing: int) -> int:
    """The value of its nearest step."""
    return _SIZES[_STEPS[swing]] if swing >= 0 else -_SIZES[_STEPS[-swing]]


def from_step(step: int) -> int:
    return _SIZES[step] if step >= 0 else -_SIZES[-step]
