"""Work out what a text table holds: intervals, beat times or a waveform."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from statistics import median

from microhrv_host.errors import UserError
from microhrv_host.readers import beats, cells, names, samples, shape, timing
from microhrv_host.readers.request import Request
from microhrv_host.readers.table import Column, Table
from microhrv_host.readers.text import Text
from microhrv_host.recording import Recording

_USUAL_MS = (240, 3000)
_USUAL_BPM = (25, 240)
_SPREADSHEET_DAYS = (32874, 73051)  # the years 1990 to 2099, as a spreadsheet counts them
_UNLABELLED_RATES = (20, 2000)  # only one of s, ms, us and ns can put a rate in this range
_STATED_RATE = re.compile(
    r"(?:\brate(?=[=])|\bfs|sampl\w* ?_?(?:rate|freq\w*))[ _]?(?:[\[(]?hz[\])]?)?"
    r"[\s:=,;\"]{1,8}(\d{1,6}(?:[.,]\d+)?) ?(k?)",
    re.IGNORECASE,
)
_STATED_SIGNAL = re.compile(r"\bsignal[=:] ?(rr|ppg|ecg)\b", re.IGNORECASE)


def read(text: Text, request: Request) -> Recording:
    return _Reader(Table(text, request), request).recording()


def _within(value: float, limits: tuple[float, float]) -> bool:
    return limits[0] <= value <= limits[1]


def _typical(values: Sequence[float]) -> float:
    return median([value for value in values if value > 0] or [0])


def _interval_unit(values: Sequence[float]) -> str | None:
    """The unit in which most of the values are intervals that a heart could have."""
    typical = _typical(values)
    unit = "ms" if _within(typical, _USUAL_MS) else "s" if _within(typical * 1000, _USUAL_MS) else None
    return unit if sum(value < 0 for value in values) <= len(values) / 4 else None


class _Reader:
    def __init__(self, table: Table, request: Request) -> None:
        self._table = table
        self._request = request
        self._notes = request.notes
        self._preamble = "\n".join(line[:200] for line in table.preamble)
        clocks = self._clocks()
        usable = self._candidates(clocks)
        at = usable[0] if self._is_lone(usable) else names.choose(table.names, usable, request)
        self._column, self._name = table.columns[at], table.names[at]
        if not self._column.values:
            raise UserError(
                f"column {names.label(table.names, at)} holds no numbers; choose another with --column"
            )
        self._times = [column for column in clocks if column is not self._column]
        if len(table.columns) > 1 or self._name.text:
            self._notes.detected.append(f"column {names.label(table.names, at)}")

    def _is_lone(self, usable: list[int]) -> bool:
        """With nothing else to read, even a name that says otherwise does not stand in the way."""
        return (
            self._request.column is None and len(usable) == 1 and self._table.names[usable[0]].role != "other"
        )

    def _clocks(self) -> list[Column]:
        """The columns that may be time: those named so, or else any that only rise."""
        table = self._table
        rising = [
            column
            for column in table.columns
            if (column.is_clock or column.is_number) and column.full and column.advances
        ]
        named = [
            column
            for column in rising
            if column.is_clock or (name := table.names[column.at]).role in ("time", "beat") or name.only_unit
        ]
        return named or [column for column in rising if table.names[column.at].role is None and column.rises]

    def _candidates(self, clocks: list[Column]) -> list[int]:
        """The columns that may be the recording: the first of these kinds that the table has."""
        varying, flat, times = [], [], []
        for column, name in zip(self._table.columns, self._table.names, strict=True):
            if name.role in ("rr", "ppg", "ecg") or (
                name.role == "beat" and column.is_number and not column.counts
            ):
                varying.append(column.at)
            elif column in clocks:
                # When a phone received something is not when the heart beat.
                times += [] if "phone" in name.words else [column.at]
            elif column.is_number and name.role in (None, "hr", "other") and not column.rises:
                if any(column.steps):
                    varying.append(column.at)
                elif not clocks or column.values[:1] != [1]:  # a column of ones labels the times beside it
                    flat.append(column.at)
        return varying or flat or times or [column.at for column in self._table.columns if column.is_number]

    def recording(self) -> Recording:
        if self._table.description and len(self._table.columns) > 1:
            self._notes.detected.insert(-1, f"a table with {self._table.description}")
        parser = self._column.parser()
        if isinstance(parser, cells.Numbers) and parser.decimal_comma:
            self._notes.detected.append("decimal commas")
        stated = _STATED_SIGNAL.search(self._preamble)
        named = self._name.signal or (stated[1].lower() if stated else None)
        signal = self._request.signal or named
        if signal in ("ppg", "ecg"):
            if named == "rr":
                raise UserError(f"this holds beats and no waveform; leave out --signal {signal}")
            return self._waveform(named)
        if self._holds_beat_times():
            return self._beat_times()
        if signal is None and self._request.unit is None and not self._has_interval_clock():
            if self._holds_waveform():
                return self._waveform(None)
            if self._look is shape.Look.DOUBTFUL:
                self._notes.remark(
                    "taken as intervals, but the numbers repeat as a pulse does;"
                    " give --rate HZ if they are samples, or --signal rr if not"
                )
        return self._intervals()

    @cached_property
    def _look(self) -> shape.Look:
        return shape.look(self._column.values)

    def _holds_beat_times(self) -> bool:
        column = self._column
        if self._name.role == "rr" or self._request.unit == "bpm" or not column.rises:
            return False
        if column.is_clock or self._name.role in ("beat", "time"):
            return True
        # A few intervals may happen to rise too, but not by a beat's length each time.
        return sum(step > 0 for step in column.steps) > max(0.8 * len(column.steps), 1) and (
            not _interval_unit(column.values) or _typical(column.steps) > column.values[-1] / 5
        )

    def _has_interval_clock(self) -> bool:
        unit = _interval_unit(self._column.values)
        return bool(unit and self._interval_clock(1000 if unit == "s" else 1, tolerance=1.25))

    def _holds_waveform(self) -> bool:
        values = self._column.values
        unit = _interval_unit(values)
        if self._request.rate or self._look is shape.Look.WAVEFORM:
            return True
        if self._stated_rate():
            # Intervals may state the rate of the ECG that they came from. An idle sensor varies less.
            return unit is None or _typical([abs(step) for step in self._column.steps]) < 0.005 * _typical(
                values
            )
        if _within(_typical(values), _USUAL_BPM) and min(values) >= 0:
            return False
        return unit is None or self._waveform_clock() is not None

    def _stated_rate(self) -> float | None:
        match = _STATED_RATE.search(self._preamble)
        return float(match[1].replace(",", ".")) * (1000 if match[2] else 1) or None if match else None

    def _rate(self) -> float | None:
        stated = self._stated_rate()
        return samples.stated_rate(stated, self._request) if stated else self._request.rate

    def _seconds_in_unit(self, column: Column) -> list[float]:
        """What one unit of a time column may be."""
        unit = self._table.names[column.at].unit
        if column.is_clock or unit in names.SECONDS:
            return [1.0 if column.is_clock else names.SECONDS[unit or ""]]
        if unit == "samples" or column.counts:
            return []
        if (
            all(_within(value, _SPREADSHEET_DAYS) for value in column.values)
            and max(column.values) - min(column.values) < 2
        ):
            return [86400.0]
        return [names.SECONDS[unit] for unit in ("s", "ms", "us", "ns")]

    def _note_clock(self, column: Column) -> None:
        self._notes.detected.append(f"time from column {names.label(self._table.names, column.at)}")

    def _waveform_clock(self) -> tuple[Column, float, float] | None:
        """A time column, its unit in seconds and its rate. A sensor's own count beats a wall clock."""
        for column in sorted(self._times, key=lambda column: column.is_clock):
            step = timing.mean_step(column.values)
            units = self._seconds_in_unit(column) if step else []
            for unit in units:
                rate = 1 / unit / (step or 1)
                wanted = self._request.rate
                if (
                    len(units) == 1
                    or _within(rate, _UNLABELLED_RATES)
                    or (wanted and abs(rate / wanted - 1) < 0.02)
                ):
                    return column, unit, timing.tidy_rate(min(rate, 1e12))
        return None

    def _waveform(self, named: str | None) -> Recording:
        rate, clock = self._rate(), self._waveform_clock()
        if rate and clock and abs(clock[2] / rate - 1) > 0.02:
            self._notes.remark(
                f"the time column gives {clock[2]:g} Hz and is not used, since the rate is {rate:g} Hz"
            )
            clock = None
        if clock:
            column, unit, rate = clock[0], clock[1], rate or clock[2]
            self._note_clock(column)
            origin = column.values[0]
            rows = self._table.read([self._column, column], holes=True)
            batches = (([(time - origin) * unit for time in times], values) for _, (values, times) in rows)
            chunks = timing.evened(batches, rate, self._notes)
        elif rate:
            chunks = (values for _, (values,) in self._table.read([self._column], holes=True))
        elif self._times:
            name = names.label(self._table.names, self._times[0].at)
            raise UserError(f"column {name} does not make the sampling rate clear; give --rate HZ")
        elif named or self._request.signal:
            raise UserError("the waveform has no sampling rate; give --rate HZ")
        else:
            raise UserError(
                "it looks like a waveform with no rate; give --rate HZ, or --signal rr for intervals"
            )
        from_device = re.search(r"microhrv capture\b", self._preamble, re.IGNORECASE)
        return samples.recording(
            chunks, rate, named, self._column.values, self._request, rescale=not from_device
        )

    def _beat_times(self) -> Recording:
        column, request = self._column, self._request
        step = _typical(column.steps)
        unit = "s" if column.is_clock else request.unit or self._name.unit
        rate = self._rate()
        if unit is None and not rate and any(value % 1 for value in column.values):
            unit = _interval_unit(column.steps)
        if unit in names.SECONDS:
            ms, what = names.SECONDS[unit or ""] * 1000, f"beat times in {unit}"
        elif rate:
            ms, what = 1000 / rate, f"beats as sample numbers at {rate:g} Hz"
        else:
            raise UserError(
                "the numbers only rise, like positions of beats; give --rate HZ if they are sample numbers,"
                " or --unit ms or s if they are times"
            )
        if not _within(step * ms, _USUAL_MS):
            raise UserError(
                f"as {what}, the beats would be {step * ms:g} ms apart; check --rate, --unit and --column"
            )
        self._notes.detected.append(what)
        rows = self._table.read([column])
        times = (
            (line, time * ms) for lines, (values,) in rows for line, time in zip(lines, values, strict=True)
        )
        return Recording("rr", beats.from_times(times, self._notes))

    def _unit_of_intervals(self) -> str:
        values, named = self._column.values, self._name.unit
        typical = _typical(values)
        if self._request.unit:
            return self._request.unit
        if named in ("ms", "s", "us") and _within(typical * names.SECONDS[named] * 1000, _USUAL_MS):
            return named
        if named == "samples":
            if not self._rate():
                raise UserError("the intervals are counted in samples; give --rate HZ")
            return named
        if named not in names.SECONDS and (unit := _interval_unit(values)):
            return unit
        if named not in names.SECONDS and _within(typical, _USUAL_BPM):
            raise UserError(
                f"values near {typical:g} look like heart rates, and averaged rates hold no variability;"
                " give --unit bpm if there is one for each beat, or --signal and --rate for a waveform"
            )
        raise UserError(
            f"values near {typical:g} are not intervals in {named or 'ms or s'}; give --unit or --column"
        )

    def _interval_clock(self, ms: float, tolerance: float = 30) -> tuple[Column, float] | None:
        """A time column that moves on about as fast as the intervals add up, and its unit in ms."""
        intervals = self._column.aligned
        for column in self._times:
            stamps = column.aligned
            ratios = []
            # Over one row for exact stamps between many gaps, and over several for packets.
            for span in (1, max(min(64, len(stamps) - 1), 1)):
                sums = (
                    (at, sum(intervals[at + 1 : at + span + 1]))
                    for at in range(0, min(len(stamps) - span, 512))
                )
                ratios.append(
                    _typical([(stamps[at + span] - stamps[at]) / total for at, total in sums if total > 0])
                )
            units = self._seconds_in_unit(column)
            if rate := not units and not column.counts and (self._request.rate or self._stated_rate()):
                units = [1 / rate]
            for unit in units:
                if any(0.8 <= ratio * unit * 1000 / ms <= tolerance for ratio in ratios):
                    return column, unit * 1000
        return None

    def _intervals(self) -> Recording:
        unit = self._unit_of_intervals()
        rate = self._request.rate or self._stated_rate() or 1
        ms = 1000 / rate if unit == "samples" else names.SECONDS.get(unit, 1e-3) * 1000
        self._notes.detected.append("a heart rate for each beat" if unit == "bpm" else f"intervals in {unit}")
        clock = None if unit == "bpm" else self._interval_clock(ms)
        if clock:
            self._note_clock(clock[0])
        elif unused := [column for column in self._times if not column.counts]:
            self._notes.remark(
                f"column {names.label(self._table.names, unused[0].at)} is not used as the time"
            )
        rows = self._interval_rows(None if unit == "bpm" else ms, clock)
        return Recording("rr", (beats.from_stamped if clock else beats.from_intervals)(rows, self._notes))

    def _interval_rows(self, ms: float | None, clock: tuple[Column, float] | None) -> Iterator[beats.Row]:
        """`ms` is the length of the values' unit, or None for beats a minute."""
        table = self._table
        flags = [
            column
            for column in table.columns
            if table.names[column.at].role in ("ok", "blocker") and set(column.values) in ({0}, {1}, {0, 1})
        ][:1]
        good = bool(flags) and table.names[flags[0].at].role == "ok"
        for lines, columns in table.read([self._column, *([clock[0]] if clock else []), *flags]):
            values = [value * ms if ms else value and 60000 / value for value in columns[0]]
            stamps = [stamp * clock[1] for stamp in columns[1]] if clock else [0.0] * len(values)
            trusted = [bool(flag) == good for flag in columns[-1]] if flags else [True] * len(values)
            yield from map(beats.Row, lines, values, stamps, trusted)
