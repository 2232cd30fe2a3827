"""Find the header and the rows of a text table, and read chosen columns from it."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property

from microhrv_host.errors import UserError
from microhrv_host.readers import cells, names
from microhrv_host.readers.dialect import sniff
from microhrv_host.readers.request import Request
from microhrv_host.readers.series import differences
from microhrv_host.readers.text import Text

# The numbers of some lines, and the values of each chosen column in them.
Rows = tuple[Sequence[int], list[list[float]]]

_COMMENT = re.compile(r"""\s*"?(#(?!N/A|NV\b|[A-Z/0]+[!?])|//|%)""")
_TRAILING_COMMENT = re.compile(r"\s(#(?!N/A|NV\b|[A-Z/0]+[!?])|//).*")
_BLANK = re.compile(r'[\s,;|"]*')
_ONE_NAME = re.compile(r"[^\s:,]+( [^\s\d:,]+)?")  # anything longer above a lone column is a title
_LOST = '""'  # how pandas writes a missing value of a lone column
_MAX_COLUMNS = 512
_HUGE = 1e30
_SAMPLED_ROWS = 400
_LEAST_IN_A_ROW = 5


class Column:
    """One column, as the first rows show it."""

    def __init__(self, at: int, sample: list[str]) -> None:
        self.at = at
        self._sample = sample
        some = sample[:: len(sample) // _SAMPLED_ROWS + 1]
        filled = [cell for cell in some if not cells.is_missing(cell)]
        self.full = len(filled) >= 0.9 * len(some)
        self.is_clock = 2 * sum(map(cells.is_clock, filled)) > len(filled)
        self.is_number = not self.is_clock and 2 * sum(map(cells.is_number, filled)) > len(filled)
        self.is_flag = not self.is_number and 2 * sum(map(cells.is_flag, filled)) > len(filled)
        self._filled = filled

    def parser(self) -> cells.Parser:
        if self.is_flag:
            return cells.Flags()
        return cells.Clocks(self._filled) if self.is_clock else cells.Numbers(self._filled)

    @cached_property
    def aligned(self) -> list[float]:
        """A value for each sampled row: NaN where there is none."""
        parser = self.parser()
        with suppress(ValueError):
            return parser.many(self._sample)
        values = []
        for cell in self._sample:
            try:
                values.append(parser.one(cell))
            except ValueError:
                values.append(math.nan)
        return values

    @cached_property
    def values(self) -> list[float]:
        return [value for value in self.aligned if abs(value) < _HUGE]

    @cached_property
    def steps(self) -> list[float]:
        return differences(self.values)

    @property
    def rises(self) -> bool:
        """Like a clock: it moves on, and hardly ever back."""
        forward = sum(step > 0 for step in self.steps)
        return forward > 20 * sum(step < 0 for step in self.steps) and forward >= min(3, len(self.steps))

    @property
    def advances(self) -> bool:
        """Rises in the long run, as stamps do that jitter by more than their spacing."""
        strides = differences(self.values[::16])
        return self.rises or sum(stride > 0 for stride in strides) > 10 * sum(
            stride < 0 for stride in strides
        )

    @property
    def counts(self) -> bool:
        return self.steps.count(1) > 0.9 * len(self.steps)


class Table:
    """`start` is the line at which to begin, for formats with a preamble of their own."""

    def __init__(self, text: Text, request: Request, start: int = 1) -> None:
        self._text = text
        self._notes = request.notes
        head = list(enumerate(text.head[start - 1 :], start))
        lines = [
            (number, line) for number, line in head if not (_BLANK.fullmatch(line) or _COMMENT.match(line))
        ]
        self._dialect = sniff([_TRAILING_COMMENT.sub("", line) for _, line in lines], request)
        rows = [(number, self._split(line)) for number, line in lines]
        self._shape = self._common_shape(rows)
        self._width = len(self._shape)
        data = [(number, row) for number, row in rows if self._is_data(row)]
        if not data or len(data) < 0.2 * sum(number >= data[0][0] for number, _ in rows):
            raise UserError("found no table or list of numbers in it" if lines else "it holds no data")
        header_lines, header = self._find_header(head, rows, data)
        data = [row for row in data if row[0] > max(header_lines, default=0)]
        self._first = data[0][0]
        # Rows above the first whole one may lack a value, and still be part of the recording.
        for number, row in reversed([entry for entry in rows if entry[0] < self._first]):
            if number in header_lines or not (
                all(map(cells.is_missing, row)) or (header_lines and any(map(_is_value, row)))
            ):
                break
            self._first = number
        while self._first > start and text.head[self._first - 2].strip() == _LOST:
            self._first -= 1
        self.preamble = [line for number, line in head if number < self._first and number not in header_lines]
        for number, line in lines:
            if number < self._first and number not in header_lines:
                self._notes.skip(number, "above the data", line)
        self._one_row = len(data) == 1 and len(data[0][1]) >= _LEAST_IN_A_ROW and not any(header)
        if self._one_row:
            self._width, header = 1, [""]
            data = [(self._first, [cell]) for cell in data[0][1]]
        elif self._width > _MAX_COLUMNS:
            raise UserError(
                f"it has more than the limit of {_MAX_COLUMNS} columns; put one value on each line"
            )
        self.names = names.parse_all(header)
        self.columns = [Column(at, [_cell(row, at) for _, row in data]) for at in range(self._width)]
        self.description = self._dialect.description

    def _split(self, line: str) -> list[str]:
        row = self._dialect.split(_TRAILING_COMMENT.sub("", line) if "#" in line or "//" in line else line)
        while len(row) > 1 and not row[-1].strip():
            row.pop()
        return row or [""]

    @staticmethod
    def _common_shape(rows: list[tuple[int, list[str]]]) -> list[bool]:
        """For each column, whether it usually holds a number or a time."""
        some = [row for _, row in rows[:: len(rows) // _SAMPLED_ROWS + 1]]
        shapes = [[_is_value(cell) for cell in row[: _MAX_COLUMNS + 1]] for row in some]
        shapes = [shape for shape in shapes if any(shape)]
        widths = Counter(map(len, shapes))
        width = max(
            (width for width, count in widths.items() if 4 * count >= max(widths.values())), default=0
        )
        return [
            2 * sum(at < len(shape) and shape[at] for shape in shapes) > len(shapes) for at in range(width)
        ]

    def _is_data(self, row: list[str]) -> bool:
        wanted = [_cell(row, at) for at, usual in enumerate(self._shape) if usual][:4]
        if len(row) < sum(self._shape) / 2:
            return False
        with suppress(ValueError):
            return any([math.isfinite(float(cell)) for cell in wanted])  # noqa: C419 - every cell must be tried
        readable = [_is_value(cell) for cell in wanted]
        return any(readable) and all(
            ok or cells.is_missing(cell) for ok, cell in zip(readable, wanted, strict=True)
        )

    def _find_header(
        self,
        head: list[tuple[int, str]],
        rows: list[tuple[int, list[str]]],
        data: list[tuple[int, list[str]]],
    ) -> tuple[list[int], list[str]]:
        """The numbers of the header's lines, and the columns' names."""
        if self._dialect.labels:
            self._width = len(self._dialect.labels)
            return [], list(self._dialect.labels)
        # A title may look like data, as "2024" does, so a header a few such lines down still counts.
        limit = data[min(2, len(data) - 1) if len(data) > 6 else 0][0]
        taken = {number for number, _ in data}
        above = [(number, row) for number, row in rows if number < limit and number not in taken]
        comments = [
            (number, self._split(line[match.end() :].lstrip("#% ")))
            for number, line in head
            if number < data[0][0] and (match := _COMMENT.match(line))
        ]
        needed = max(at for at, usual in enumerate(self._shape) if usual) + 1
        fitting = [
            (number, row)
            for number, row in (comments[-1:] + above)[-50:]
            if needed <= len(row) <= _MAX_COLUMNS
        ]
        known = [
            (number, row)
            for number, row in fitting
            if any(names.parse(cell).role for cell in row) and not all(map(_is_value, row[1:] or [""]))
        ]
        plain = [
            entry
            for entry in fitting
            if entry in above and entry[0] < data[0][0] and len(entry[1]) == self._width
        ]
        if self._width == 1:
            plain = [
                (number, row)
                for number, row in plain
                if _ONE_NAME.fullmatch(row[0].strip()) and not cells.is_missing(row[0])
            ]
        if not (known or plain):
            return [], [""] * self._width
        number, header = (known or plain)[-1]
        self._width = max(self._width, len(header))
        header = [_cell(header, at) for at in range(self._width)]
        for below, row in fitting:
            if below == number + 1 and any(names.parse(cell).only_unit for cell in row):
                units = [cells.tidy(_cell(row, at)).strip("[]()") for at in range(self._width)]
                return [number, below], [
                    f"{cells.tidy(name)} [{unit}]" for name, unit in zip(header, units, strict=True)
                ]
        return [number], header

    def read(self, chosen: Sequence[Column], *, holes: bool = False) -> Iterator[Rows]:
        """The chosen columns of every row. Only the first of them may be missing, as NaN.

        With `holes`, a row of empty cells is a missing value too, where otherwise it is a blank line.
        """
        parsers = [column.parser() for column in chosen]
        for first, lines in self._text.batches(self._first):
            numbers: Sequence[int] = range(first, first + len(lines))
            if self._one_row:
                spread = [(first + at, cell) for at, line in enumerate(lines) for cell in self._split(line)]
                numbers, lines = [number for number, _ in spread], [cell for _, cell in spread]
            try:
                parts = self._plain_columns(lines, chosen)
                rows = numbers, [parser.many(part) for parser, part in zip(parsers, parts, strict=True)]
                if not all(sum(map(abs, part)) < _HUGE for part in rows[1][1:]):
                    raise ValueError
            except ValueError:
                rows = self._careful_rows(numbers, lines, chosen, parsers, holes)
            yield rows

    def _plain_columns(self, lines: list[str], chosen: Sequence[Column]) -> list[list[str]]:
        """Cuts a whole batch at once. Raises ValueError if any line is out of the ordinary."""
        delimiter = self._dialect.delimiter
        if delimiter == "\n":
            return [lines]
        if delimiter is None or {line.count(delimiter) for line in lines} != {self._width - 1}:
            raise ValueError
        joined = delimiter.join(lines)
        if any(mark in joined for mark in ('"', "#", "%", "//")):
            raise ValueError
        flat = joined.split(delimiter)
        return [flat[column.at :: self._width] for column in chosen]

    def _careful_rows(
        self,
        numbers: Sequence[int],
        lines: list[str],
        chosen: Sequence[Column],
        parsers: Sequence[cells.Parser],
        holes: bool,
    ) -> Rows:
        kept: list[int] = []
        rows: list[list[float]] = []
        for number, line in zip(numbers, lines, strict=True):
            lost = holes and self._width == 1 and line.strip() == _LOST
            if not lost and (_BLANK.fullmatch(line) or _COMMENT.match(line)):
                self._notes.pass_over(number)
                continue
            row = self._split(line)
            try:
                values = [
                    parser.one(_cell(row, column.at)) for parser, column in zip(parsers, chosen, strict=True)
                ]
            except ValueError:
                self._notes.skip(number, "not a number", line)
                continue
            if len(row) > self._width and any(map(_is_value, row[self._width :])):
                self._notes.skip(number, "too many values", line)
            elif not sum(map(abs, values[1:])) < _HUGE or (
                len(row) <= chosen[0].at and not self._is_whole(line)
            ):
                self._notes.skip(number, "too few values", line)
            else:
                kept.append(number)
                rows.append(values)
        return kept, [[row[at] for row in rows] for at in range(len(chosen))]

    def _is_whole(self, line: str) -> bool:
        return len(self._dialect.split(line)) >= self._width


def _cell(row: list[str], at: int) -> str:
    return row[at] if at < len(row) else ""


def _is_value(cell: str) -> bool:
    return cells.is_number(cell) or cells.is_clock(cell)
