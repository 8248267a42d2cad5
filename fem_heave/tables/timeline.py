"""The time of each row: from dates in one column or several, or from elapsed time."""

import re
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np

from fem_heave.arrays import Array, Index
from fem_heave.tables.cells import Look, Row, plain
from fem_heave.tables.column import Column, respell
from fem_heave.tables.dates import clock_seconds, from_seconds, parse_dates
from fem_heave.tables.headers import CLOCK_NAMES, DATE_NAMES, fold, words
from fem_heave.tables.source import Source, quote
from fem_heave.tables.table import Table
from fem_heave.units import DAY, TIME, UnitError, conversion

_UNIT_NAMES = {
    "d": words("day days tag tage elapseddays 日数 経過日数 凍結日数 経過日"),
    "h": words("hour hours stunden elapsedhours"),
    "min": words("minute minutes elapsedminutes"),
    "s": words("second seconds elapsedseconds"),
}
_TIME_NAMES = DATE_NAMES.union(CLOCK_NAMES, words("elapsed elapsedtime duration 経過時間"), *_UNIT_NAMES.values())
_CALENDAR = ("year jahr 年", "month monat 月", "day tag 日", "hour stunde 時", "minute 分", "second sekunde 秒")
# Seconds a count, and the count on 1 January 1970.
_COUNTS = {"excel": (DAY, 25569), "unix": (1.0, 0)}


@dataclass(frozen=True)
class Timed:
    """Times as dates (datetime64) or as elapsed seconds; the other is None."""

    source: Source
    dates: Array | None
    elapsed: Array | None

    def __len__(self) -> int:
        return sum(len(times) for times in (self.dates, self.elapsed) if times is not None)

    def seconds_since(self, start: date | None) -> Array:
        """Seconds from the start of the analysis, which elapsed time is taken to count from."""
        if self.elapsed is not None:
            return self.elapsed
        if start is None or self.dates is None:
            raise self.source.error("gives dates, but the case has no analysis.start. Set it to the day of time zero.")
        local = start.replace(tzinfo=None) if isinstance(start, datetime) else start
        return np.asarray((self.dates - np.datetime64(local, "ms")) / np.timedelta64(1, "s"))


def dates_or_elapsed(times: Array) -> tuple[Array | None, Array | None]:
    if times.dtype.kind != "M":
        return None, times
    whole = times.astype("datetime64[s]")
    return whole if (whole == times).all() else times, None


def find_times(table: Table) -> tuple[Array, list[str]] | None:
    """The time of each row, as datetime64 or seconds, and the columns that gave it. None if none looks like time."""
    source, columns = table.source, list(table.columns.values())
    clocks = [column for column in columns if column.look is Look.CLOCK]
    if source.options.time_column:
        candidates = [table.column(source.options.time_column)]
    elif calendar := _calendar_columns(table):
        return _from_calendar(table, calendar, clocks)
    else:
        candidates = (
            [column for column in columns if column.look is Look.DATE]
            or [column for column in table.among(_TIME_NAMES) if column.look not in (Look.CLOCK, Look.GAP)]
            or [column for column in columns[:2] if column.unit and _seconds_in(column.unit)]
            or [column for column in columns[:1] if column.name == "t" or source.options.time_unit]
            or clocks
        )
    if len(candidates) > 1:
        names = " or ".join(quote(column.name) for column in candidates)
        raise source.error(f"the time could be in {names}. Set time_column to one of them.")
    return _from_column(table, candidates[0], clocks) if candidates else None


def _from_column(table: Table, column: Column, clocks: list[Column]) -> tuple[Array, list[str]]:
    source = table.source
    if column.look is Look.CLOCK:
        return _stopwatch(column), [column.name]
    cells = _date_cells(column)
    others = [each for each in table.among(_TIME_NAMES) if each is not column and each.look is Look.NUMBER]
    has_clock = cells is not None and any(":" in cell or "時" in cell for cell in cells[:100])
    if len(clocks) > 1 and not has_clock:
        raise source.error(f"{quote(clocks[0].name)} and {quote(clocks[1].name)} both hold times. Remove one.")
    if cells is None:
        if clocks and not source.options.time_column:
            raise source.error(
                f"the time could be in {quote(column.name)} or {quote(clocks[0].name)}. Set time_column to one of them."
            )
        return _from_numbers(column), [column.name]
    if clocks and not has_clock:
        return _join(source, cells, clocks[0]), [column.name, clocks[0].name]
    dates = parse_dates(source, cells, column.lines)
    if others and not has_clock and len(np.unique(dates)) < len(dates) and not source.options.time_column:
        raise source.error(
            f"{quote(others[0].name)} may hold the time of day. Write it like 18:00, or set time_column."
        )
    return dates, [column.name]


def _date_cells(column: Column) -> Row | None:
    """The cells to be read as dates; None if they are counts of time."""
    options = column.source.options
    if column.look is not Look.NUMBER or "%" in (options.date_format or ""):
        return column.cells
    compact = re.compile(r"((?:19|20)\d\d[01]\d[0-3]\d)(\d{4}|\d{6})?")
    if options.date_format in _COUNTS or column.unit or options.time_unit or not compact.fullmatch(column.cells[0]):
        return None
    digits = [compact.fullmatch(cell) for cell in column.cells]
    return [
        f"{each[1][:4]}-{each[1][4:6]}-{each[1][6:]}" + (f"T{each[2]}" if each[2] else "") if each else cell
        for each, cell in zip(digits, column.cells, strict=True)
    ]


def _join(source: Source, days: Row, clock: Column) -> Array:
    """Dates with their times of day. Spreadsheets often give the date on a day's first row only."""
    if "" in clock.cells:
        raise source.error("has no time of day. Add it, or remove the line.", clock.lines[clock.cells.index("")])
    stamps, last = [], ""
    for day, time_of_day in zip(days, clock.cells, strict=True):
        last = day or last
        stamps.append(f"{last} {time_of_day}")
    dates = parse_dates(source, stamps, clock.lines)
    if carried := [row for row, day in enumerate(days) if not day]:
        for row in carried:
            if dates[row] < dates[row - 1]:
                raise source.error(
                    "has no date, and is earlier in the day than the line above. Add it.", clock.lines[row]
                )
        source.note("no date; that of the line above is taken", [clock.lines[row] for row in carried])
    return dates


def _from_numbers(column: Column) -> Array:
    source, counts = column.source, column.as_written()
    if np.isnan(counts).any():
        raise source.error("has no time. Add it, or remove the line.", column.lines[int(np.isnan(counts).argmax())])
    style = source.options.date_format
    implied = next((unit for unit, names in _UNIT_NAMES.items() if fold(column.name) in names), None)
    unit = column.unit or source.options.time_unit or implied
    if not unit and not style and fold(column.name) in DATE_NAMES and 30_000 < counts.min() <= counts.max() < 80_000:
        style = "excel"
        source.note(f"{quote(column.name)} is read as a spreadsheet's day numbers; set time_unit if it is not")
    if style in _COUNTS:
        scale, epoch = _COUNTS[style]
        seconds = np.round((counts - epoch) * scale)
        if np.abs(seconds).max() > 2e9 + 2e9 * (seconds.min() > 0):
            raise source.error(f'date_format: {quote(column.name)} holds no "{style}" dates. Remove the setting.')
        return from_seconds(seconds)
    if not unit:
        raise source.error(
            f'{quote(column.name)} has no unit. Set time_unit, such as "d" or "h", or date_format to "excel" or "unix".'
        )
    return counts * seconds_in(source, unit)


def seconds_in(source: Source, unit: str) -> float:
    if seconds := _seconds_in(unit):
        return seconds
    raise source.error(f'{quote(unit)} is not a unit of time. Use one like "d" or "h", in the header or in units.')


def _seconds_in(unit: str) -> float | None:
    try:
        return conversion(respell(unit), TIME)[0]
    except UnitError:
        return None


def _stopwatch(column: Column) -> Array:
    """Elapsed time written as 36:30:00, or as 36:30 in the unit given."""
    source = column.source
    unit = column.unit or source.options.time_unit
    seconds = []
    for cell, line in zip(map(plain, column.cells), column.lines, strict=True):
        if not re.fullmatch(r"\d{1,5}:[0-5]\d(:[0-5]\d([.,]\d+)?)?", cell, re.ASCII):
            raise source.error(f"{quote(cell)} is not an elapsed time like 36:30:00. Correct it, or add dates.", line)
        if cell.count(":") == 1 and unit not in ("h", "min"):
            raise source.error(f'{quote(cell)} has no date. Add dates, or set time_unit to "h" or "min".', line)
        seconds.append(clock_seconds(cell) / (60 if cell.count(":") == 1 and unit == "min" else 1))
        if len(seconds) > 1 and seconds[-1] < seconds[-2]:
            raise source.error(f"the time goes back to {quote(cell)}. Add a column of dates.", line)
    source.note(f"{quote(column.name)} has no dates, and is read as elapsed time")
    return np.array(seconds)


def _calendar_columns(table: Table) -> list[Column]:
    found = []
    for names in _CALENDAR:
        if not (matches := table.among(words(names))) or matches[0].look is not Look.NUMBER:
            break
        found.append(matches[0])
    return found if len(found) >= 3 else []


def _from_calendar(table: Table, parts: list[Column], clocks: list[Column]) -> tuple[Array, list[str]]:
    """Dates from columns of year, month and day, and perhaps hour, minute and second."""
    rows = list(zip(*(part.cells for part in parts), strict=True))
    names = [part.name for part in parts]
    days = ["-".join(row[:3]) for row in rows]
    if len(parts) == 3 and clocks:
        return _join(table.source, days, clocks[0]), [*names, clocks[0].name]
    times = (":".join(part.zfill(2) for part in (*row[3:], "0", "0", "0")[:3]) for row in rows)
    return parse_dates(
        table.source, [f"{day} {time}" for day, time in zip(days, times, strict=True)], table.lines
    ), names


def time_order(source: Source, times: Array) -> Index:
    """The rows in order of time. Rows at one time keep their order, which in a schedule makes a jump."""
    rows = np.arange(len(times))
    if (times[1:] >= times[:-1]).all():
        return rows
    if (times[1:] <= times[:-1]).all():
        return rows[::-1]
    source.note("the rows were not in order of time, and are sorted")
    return np.argsort(times, kind="stable")
