"""Text formats with a preamble of their own: Polar's .hrm and Empatica's IBI and BVP."""

import re
from collections.abc import Iterator
from itertools import pairwise

from microhrv_host.errors import UserError
from microhrv_host.readers import beats, cells, samples
from microhrv_host.readers.request import Notes, Request
from microhrv_host.readers.table import Table
from microhrv_host.readers.text import Text
from microhrv_host.recording import Recording

_POLAR_INTERVALS = 238  # as the value of Interval; any other is the seconds between averaged rates
_EMPATICA_START = r'"?(1\d{9}([.,]0*)?|1[.,]\d{9,}[eE]\+0?9|20\d\d-\d\d-\d\d[ T][\d:.]{8,15})"?'
_EMPATICA_IBI = re.compile(_EMPATICA_START + r' {0,20}[,;\t][\s"]{0,20}IBI\W*', re.IGNORECASE)
_EMPATICA_BVP_HZ = 64
_EMPATICA_OTHERS = {1: "averaged heart rates", 4: "skin conductance or temperature"}


def read(text: Text, request: Request) -> Recording | None:
    """None if the text is in none of these formats."""
    filled = [(number, line.strip()) for number, line in enumerate(text.head[:200], 1) if line.strip(" \t,;")]
    filled = [(number, line) for number, line in filled if not line.startswith("#")]
    if any(_section(line) == "params" for _, line in filled):
        request.expect_beats("a Polar .hrm file")
        return Recording("rr", beats.from_intervals(_polar_rows(text, request.notes), request.notes))
    for (number, line), (following, below) in pairwise(filled[:10]):
        if _EMPATICA_IBI.fullmatch(line):
            return _empatica_intervals(text, number, request)
        if re.fullmatch(_EMPATICA_START + "[,;]*", line) and cells.is_number(below.rstrip(",;")):
            rate = cells.number(below.rstrip(",;"))
            if rate == _EMPATICA_BVP_HZ or rate in _EMPATICA_OTHERS:
                return _empatica_pulse(text, following, rate, request)
    return None


def _section(line: str) -> str | None:
    match = re.fullmatch(r'\s*"?\[([\w -]{1,30})\]"?[\s,;]*', line)
    return match[1].lower() if match else None


def _polar_rows(text: Text, notes: Notes) -> Iterator[beats.Row]:
    section = interval = None
    for number, line in text.lines():
        if "[" in line and (name := _section(line)):
            section = name
            if section == "hrdata" and interval != _POLAR_INTERVALS:
                raise UserError(
                    f"this Polar file holds averaged heart rates (Interval={interval}) and no intervals;"
                    " set the watch to record R-R"
                )
            notes.pass_over(number)
        elif section == "hrdata" and line.strip() and not line.lstrip().startswith("#"):
            try:
                yield beats.Row(number, cells.number(line.split()[0].rstrip(",;"), grouped=True))
            except ValueError:
                notes.skip(number, "not a number", line)
        else:
            notes.pass_over(number)
            if section == "params" and (
                match := re.match(r'\s*"?interval\s*=\s*(\d{1,9})', line, re.IGNORECASE)
            ):
                interval = int(match[1])


def _empatica_intervals(text: Text, header: int, request: Request) -> Recording:
    request.expect_beats("an Empatica IBI file")
    table = Table(text, Request(column="2", notes=request.notes), header + 1)
    if len(table.columns) != 2:
        raise UserError("an Empatica IBI file has two columns, and this has not")
    rows = (
        beats.Row(line, seconds * 1000, stamp * 1000)
        for lines, columns in table.read(table.columns[::-1])
        for line, seconds, stamp in zip(lines, *columns, strict=True)
    )
    return Recording("rr", beats.from_stamped(rows, request.notes, from_zero=True))


def _empatica_pulse(text: Text, header: int, rate: float, request: Request) -> Recording:
    if rate in _EMPATICA_OTHERS:
        raise UserError(
            f"this Empatica file holds {_EMPATICA_OTHERS[int(rate)]}; open IBI.csv or BVP.csv instead"
        )
    request.notes.detected.append("an Empatica BVP file")
    request.unused("column")
    # A unit settles that a comma is a decimal one, as it must be in a file of one column.
    table = Table(text, Request(unit="s", notes=request.notes), header + 1)
    chunks = (values for _, (values,) in table.read(table.columns[:1], holes=True))
    return samples.recording(chunks, samples.stated_rate(rate, request), "ppg", (), request)
