"""How the lines of a table divide into cells."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from microhrv_host.errors import UserError
from microhrv_host.readers import cells, names
from microhrv_host.readers.request import Request, quoted

ABSENT = "?"  # the cell of a label that a line lacks

_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_STARTS_AS_DATA = re.compile(r"""[\s"'=\[,;|]*[-+\u2212]?[.,]?\d""")
_ONE_COMMA = re.compile(r"([-+]?\d{1,30})(?:,(\d{1,30})(?:[eE][-+]?\d+| ?m?s)?)?")
_ARROW = re.compile(r"\s*(\d\d:\d\d:\d\d[.:]\d{3}) ?->")  # the Arduino serial monitor's stamp
_LABELLED = re.compile(
    r"(?<![A-Za-z])(?:([A-Za-z][\w ]{0,24}?) ?[:=]\s{0,4}|^([A-Z])(?=\d+$))"
    r"([-+]?\d+(?:\.\d+)?|nan)(?![\w:./-])"
)
_DATE_THEN_TIME = re.compile(r"(\d[-/.]\d{2,4}) (?=\d\d?:\d\d)")


class Dialect(NamedTuple):
    split: Callable[[str], list[str]]
    description: str = ""
    delimiter: str | None = None  # set when `line.split(delimiter)` does for a line without quotes
    labels: Sequence[str] = ()  # set when each line names its own values


def sniff(lines: Sequence[str], request: Request) -> Dialect:
    """`lines` are the first of a file, without blank ones and comments."""
    stamped = [match for match in map(_ARROW.match, lines) if match]
    if 2 * len(stamped) > len(lines):
        return _stamped(
            sniff(
                [
                    match.string[match.end() :]
                    for match in stamped
                    if not _ARROW.match(match.string, match.end())
                ],
                request,
            )
        )
    for line in lines[:1]:
        if match := re.fullmatch(r'"?sep=([\t;|,])"?[\t;|,]*', line.strip(" "), re.IGNORECASE):
            return _delimited(match[1])
    sample = [line for line in lines[-400:] if _STARTS_AS_DATA.match(line)]
    labelled = [pairs for pairs in map(_pairs, lines[-400:]) if pairs]
    if len(labelled) > (2 * len(sample) + 10 if sample else 2):
        return _labelled(labelled)
    if 4 * len(sample) < len(lines[-400:]) - 40 or not sample:
        sample = [line for line in lines[-400:] if re.search(r"\d", line)]
    unquoted = [re.sub(r'"[^"]*"', "0", line) for line in sample]
    for delimiter in "\t;|":
        if 2 * sum(delimiter in line for line in unquoted) > len(sample):
            return _delimited(delimiter)
    spaced = [line for line in sample if _is_spaced(line)]
    if 2 * len(spaced) > len(sample):
        return Dialect(_words, "spaces")
    if 2 * sum("," in line for line in unquoted) > len(sample) and not _comma_is_in_number(
        lines, sample, request
    ):
        return _delimited(",")
    return Dialect(lambda line: [line], delimiter="\n")


def _delimited(delimiter: str) -> Dialect:
    def split(line: str) -> list[str]:
        if '"' in line and len(line) < csv.field_size_limit():
            return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        return line.split(delimiter)

    return Dialect(split, _NAMES[delimiter], delimiter)


def _words(line: str) -> list[str]:
    line = re.sub(r"(?<=\S) (?=[\[(][^\d\s]{1,8}[\])])", "", _DATE_THEN_TIME.sub(r"\1T", line))
    return line.split()


def _is_spaced(line: str) -> bool:
    words = _words(line)
    first, comma, rest = line.strip().partition(",")
    if comma and cells.is_clock(first) and " " not in rest:
        return False
    if re.fullmatch(r"-?[1-9]\s\d{3}([.,]\d+)?", line.strip()) and not line.isascii():
        return False
    readable = [word for word in words if cells.is_number(word) or cells.is_clock(word)]
    return len(readable) >= 2 and not re.search(r",\s|\s,", line)


def _comma_is_in_number(lines: Sequence[str], sample: Sequence[str], request: Request) -> bool:
    """Whether 812,5 is one number or two columns."""
    parts = [match for line in sample if (match := _ONE_COMMA.fullmatch(cells.tidy(line)))]
    if len(parts) < 0.8 * len(sample):
        return all(
            cells.is_number(line) and re.search(r"\d[.,' \xa0]\d{3}[.,]\d", line) for line in sample
        ) and (_same_length_fractions(sample))
    above = [line for line in lines[:50] if not _STARTS_AS_DATA.match(line)][-1:]
    header = above[0].split(",") if above else []
    if len(header) == 2 and not names.parse(header[1]).only_unit and any(names.parse(n).role for n in header):
        return False
    wholes = [int(match[1]) for match in parts]
    fractions = [match[2] or "" for match in parts]
    if (
        (above and names.parse(above[0]).role)
        or any(len(fraction) > 1 and fraction[0] == "0" for fraction in fractions)
        or fractions.count("") > len(fractions) / 20
    ):
        return True
    if len(parts) > 2 and sum(a < b for a, b in pairwise(wholes)) > 0.9 * (len(parts) - 1):
        return False
    if max(map(abs, wholes)) <= 2 or all(len(fraction) <= 1 for fraction in fractions):
        return True
    if request.column or len(header) == 2:
        return False
    if request.unit:
        return True
    raise UserError(
        f"{quoted(parts[0][0])} may be one number or two columns; give --column 1 or 2 for columns,"
        " or --unit for intervals with decimal commas"
    )


def _same_length_fractions(sample: Sequence[str]) -> bool:
    """True of 1,023.50 and 1.023,50, whose thousands barely change, and not of a counter beside a value."""
    return len({re.split(r"\D", line.strip())[0] for line in sample}) <= 2 < len(sample)


def _pairs(line: str) -> dict[str, str]:
    return {(long or short).strip(): value for long, short, value in _LABELLED.findall(line.strip()[:2000])}


def _labelled(sample: Sequence[dict[str, str]]) -> Dialect:
    """Lines such as `IR=51234, BPM=71`. The commonest labels become the columns."""
    counts = Counter(label for pairs in sample for label in pairs)
    labels = [label for label, count in counts.items() if 2 * count > max(counts.values())]

    def split(line: str) -> list[str]:
        pairs = _pairs(line)
        return [pairs.get(label, ABSENT) for label in labels]

    return Dialect(split, "labelled values", labels=labels)


def _stamped(inner: Dialect) -> Dialect:
    def split(line: str) -> list[str]:
        match = _ARROW.match(line)
        return [match[1], *inner.split(line[match.end() :])] if match else [ABSENT, *inner.split(line)]

    return Dialect(split, "serial monitor stamps", labels=["time", *inner.labels] if inner.labels else ())
