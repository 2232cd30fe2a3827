"""Write results in forms that other programs open."""

import csv
import math
import os
import re
from collections.abc import Iterable, Sequence
from typing import TextIO

_NUMBER = re.compile(r"-?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
# A spreadsheet set to semicolons or tabs starts a new cell after one, whatever the quotes say.
_FORMULA_START = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[-=+@])|^(?=[\t\r])""")


def write_csv(
    file: str | os.PathLike[str] | TextIO, header: Sequence[str], rows: Iterable[Iterable[object]]
) -> None:
    """Write a table to a path or an open text file.

    None and NaN become empty cells. Text that a spreadsheet would run as a formula gets an apostrophe.
    """
    if isinstance(file, str | os.PathLike):
        with open(file, "w", encoding="utf-8", newline="") as stream:
            write_csv(stream, header, rows)
        return
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if isinstance(value, str) and not _NUMBER.fullmatch(value):
        # The csv module would leave a lone carriage return unquoted.
        return _FORMULA_START.sub(r"\1'", re.sub(r"\r\n?", "\n", value))
    return value
