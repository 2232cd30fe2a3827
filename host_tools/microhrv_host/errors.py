"""Failures that are the user's to mend."""

import importlib
from types import ModuleType


class UserError(Exception):
    """The command line prints this as one line, with no traceback, and exits with 2."""


def require(module: str, extra: str) -> ModuleType:
    """Import an optional module, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise UserError(
            f"this needs {error.name}: install microhrv's '{extra}' extra "
            f'(in a clone: pip install ".[{extra}]")'
        ) from error
