"""Numbers and clock times, as people and programs write them."""

import math
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from statistics import median

_FLAGS = {"true": 1.0, "1": 1.0, "wahr": 1.0, "vrai": 1.0, "false": 0.0, "0": 0.0, "falsch": 0.0, "faux": 0.0}
_MISSING = frozenset(("", "nan", "-nan", "na", "n/a", "null", "none", "-", "--", "inf", "-inf", "ovf"))
_NUMBER = re.compile(
    r"([-+]?(?:\d[\d.,]{0,40}|[.,]\d{1,40})(?:e[-+]?\d{1,3})?) ?(?:ms|msec|s|sec|bpm|[mu]?v)?"
)
_SPACED_THOUSANDS = re.compile("(?<=\\d)[ '\u2019](?=\\d{3}(?!\\d))")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?:[.,]\d{3})+")
_SPREADSHEET_ERROR = re.compile(r"#[\w/]{2,12}[!?]|#n/a|#nv", re.IGNORECASE)
_ACCOUNTING = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")

_DATE = r"(?:\d{1,4}[-/. ]{1,2}(?:\d{1,2}|[a-z]{3,9})[-/. ]{1,2}\d{1,4}|[a-z]{3,9}\.? \d{1,2},? \d{4})"
_CLOCK = re.compile(
    rf"\[?(?P<date>{_DATE}[t _,.]{{1,2}})?(?P<a>\d{{1,3}}):(?P<b>\d\d)(?::(?P<c>\d\d))?"
    r"(?:[.,:](?P<part>\d{1,9}))? ?(?P<half>[ap]m)? ?(?:z|utc|gmt|[-+]\d\d:?\d\d)?(?: [\d/]{8,10})?\]?"
)
_PLAIN_CLOCK = re.compile(r"(\d\d):(\d\d):(\d\d(?:\.\d+)?)")
_EPOCH = datetime(1970, 1, 1)


def tidy(cell: str) -> str:
    """Without the spaces and quotes around it, or the = with which spreadsheets keep text."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("\u2212", "-")
    return cell.strip().removeprefix("=").strip("\"'").strip()


def is_missing(cell: str) -> bool:
    cell = tidy(cell)
    return cell.lower() in _MISSING or bool(_SPREADSHEET_ERROR.fullmatch(cell))


def _digits(cell: str) -> str | None:
    cell = _SPACED_THOUSANDS.sub("", tidy(cell).lower().strip("[]"))
    if negative := _ACCOUNTING.fullmatch(cell):
        cell = "-" + (negative[1] or negative[2])
    match = _NUMBER.fullmatch(cell)
    return match[1] if match else None


def is_number(cell: str) -> bool:
    try:
        return not math.isnan(number(cell))
    except ValueError:
        return False


def number(cell: str, grouped: bool = False) -> float:
    """Either mark may be the decimal one. With `grouped`, 1,023 and 1.023 are both 1023."""
    digits = _digits(cell)
    if digits is None:
        if is_missing(cell):
            return math.nan
        raise ValueError(cell)
    marks = re.findall("[.,]", digits)
    if len(set(marks)) == 1 and (grouped or len(marks) > 1) and _GROUPED.fullmatch(digits):
        return float(digits.replace(marks[0], ""))
    if "," in digits and "." in digits:
        whole, _, part = digits.rpartition(max(",.", key=digits.rfind))
        if _GROUPED.fullmatch(whole):
            digits = re.sub("[.,]", "", whole) + "." + part
    return float(digits.replace(",", "."))


class Numbers:
    """Reads a column of numbers, with the marks that its first cells use."""

    def __init__(self, sample: Sequence[str]) -> None:
        found = [digits for digits in map(_digits, sample) if digits]
        bare = [abs(float(digits)) for digits in found if digits.lstrip("+-").isdigit()]
        marked = [digits for digits in found if not digits.lstrip("+-").isdigit()]
        self._typical = median(bare or [0])
        # Beside 987, 1,023 is a thousand and more. Beside 1 or 0,987, it is a fraction.
        self._grouped = all(map(_GROUPED.fullmatch, marked)) and any(
            re.fullmatch(r"\D?\d+(([.,])\d+)(\2\d+)+", digits)
            or (self._typical >= 100 and re.fullmatch(r"\D?\d[.,]\d+", digits))
            for digits in marked
        )
        self._unsettled = not marked and self._typical >= 100
        self.decimal_comma = not self._grouped and any(re.search(r",\d*$", digits) for digits in marked)

    def one(self, cell: str) -> float:
        if not (self._grouped or self._unsettled) and "_" not in cell:
            with suppress(ValueError):
                return float(cell)
        value = number(cell, self._grouped)
        if self._unsettled and abs(value) < self._typical / 30:
            return number(cell, grouped=True)
        return value

    def many(self, cells: list[str]) -> list[float]:
        """The quick way. Raises ValueError unless every cell is plain."""
        joined = "\n".join(cells)
        if "_" in joined or ((self._grouped or self._unsettled) and "." in joined):
            raise ValueError
        return list(map(float, joined.replace(",", ".").split("\n") if self.decimal_comma else cells))


class Flags:
    """Reads a column of yes and no as 1 and 0."""

    def one(self, cell: str) -> float:
        if (flag := _FLAGS.get(tidy(cell).lower())) is None:
            raise ValueError(cell)
        return flag

    def many(self, cells: list[str]) -> list[float]:
        return list(map(self.one, cells))


def is_flag(cell: str) -> bool:
    return tidy(cell).lower() in _FLAGS


def is_clock(cell: str) -> bool:
    match = _CLOCK.fullmatch(tidy(cell).lower())
    return bool(match and (match["c"] or match["part"] or match["date"]))


class Clocks:
    """Reads a column of clock times as seconds.

    Only a year-first date is used, as 01/02 has two meanings. With any other, or none, the
    time of day counts, and passing midnight adds a day.
    """

    def __init__(self, sample: Sequence[str]) -> None:
        self._dated = 2 * sum(map(_is_dated, sample)) > len(sample)
        self._last = math.nan

    def one(self, cell: str) -> float:
        if self._dated:
            return _dated(cell)
        seconds, cycle = _time_of_day(cell)
        if self._last > seconds:
            seconds += round((self._last - seconds) / cycle) * cycle
        self._last = seconds
        return seconds

    def many(self, cells: list[str]) -> list[float]:
        last = self._last
        try:
            return list(map(self.one, cells))
        except ValueError:
            self._last = last
            raise


# `one` gives NaN for a value that is marked as missing, and raises ValueError for other text.
Parser = Numbers | Clocks | Flags


def _time_of_day(cell: str) -> tuple[float, int]:
    """Seconds, and the number of them after which the clock starts again."""
    if plain := _PLAIN_CLOCK.fullmatch(cell):
        return int(plain[1]) * 3600 + int(plain[2]) * 60 + float(plain[3]), 86400
    match = _CLOCK.fullmatch(tidy(cell).lower())
    if not match:
        raise ValueError(cell)
    first, second, part = int(match["a"]), int(match["b"]), float("0." + (match["part"] or "0"))
    if not (match["c"] or match["date"]):
        return first * 60 + second + part, 3600  # what a spreadsheet leaves of a stamp: 58:07.1
    hour = first % 12 + 12 * (match["half"] == "pm") if match["half"] else first
    return hour * 3600 + second * 60 + int(match["c"] or 0) + part, 86400


def _dated(cell: str) -> float:
    try:
        moment = datetime.fromisoformat(cell)
    except ValueError:
        moment = datetime.fromisoformat(tidy(cell).upper().replace("/", "-").removesuffix(" UTC"))
    # A stamp with no zone is not local time here: the result must not depend on the computer.
    return (moment - (_EPOCH.replace(tzinfo=UTC) if moment.tzinfo else _EPOCH)).total_seconds()


def _is_dated(cell: str) -> bool:
    try:
        _dated(cell)
    except ValueError:
        return False
    return True
