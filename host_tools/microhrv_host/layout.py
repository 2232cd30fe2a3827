"""Where the firmware, the boards and the cache are, in a checkout and in an installed wheel."""

import os
from pathlib import Path

import microhrv

_BUNDLED = Path(__file__).parent / "_bundled"
_ROOT = _BUNDLED if _BUNDLED.is_dir() else Path(__file__).parents[2]

PACKAGE = Path(microhrv.__file__).parent
MAIN = _ROOT / "firmware" / "main.py"
BOARDS = _ROOT / "boards"


def cache_folder() -> Path:
    """Holds the Pico image and micropython-lib for machines that cannot download them."""
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "microhrv"


def firmware_sources() -> dict[str, Path]:
    """The modules that run on a board, by their path below its lib folder."""
    return {
        path.relative_to(PACKAGE.parent).as_posix(): path
        for path in sorted(PACKAGE.rglob("*.py"))
        if path.name != "_cpython.py"
    }
