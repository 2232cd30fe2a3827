"""What every evaluation task needs: the data folder, both cores, and a form for results."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple, TypeVar

from rich.console import Console
from rich.progress import track

from microhrv_host.errors import UserError

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class Figure(NamedTuple):
    key: str  # stable, for programs and tests
    label: str
    value: float | None
    unit: str = ""
    compare: str = ""  # the published figure or the baseline to read it against


def data_folder() -> Path:
    return Path(os.environ.get("MICROHRV_DATA") or Path("..", "shared", "data"))


def dataset(name: str) -> Path:
    folder = data_folder() / name
    if not folder.is_dir():
        raise UserError(f"there is no {folder}; set MICROHRV_DATA to the folder that holds '{name}'")
    return folder


def in_parallel(work: Callable[[_Item], _Result], items: Sequence[_Item], label: str) -> list[_Result]:
    """`work` on each item, in order, on every core and with a progress bar on standard error."""
    console = Console(stderr=True)
    with ProcessPoolExecutor(min(len(items), os.cpu_count() or 1) or 1) as pool:
        results = pool.map(work, items)
        return list(
            track(
                results, label, len(items), console=console, transient=True, disable=not console.is_terminal
            )
        )
