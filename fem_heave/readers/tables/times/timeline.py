"""The time of each row: from dates in one column or several, or from elapsed time."""

import re
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np

from fem_heave.arrays import Array, Index
from fem_heave.readers.tables.cells import Look, Row, plain
from fem_heave.readers.tables.column import Column, respell
from fem_heave.readers.tables.headers import CLOCK_NAMES, DATE_NAMES, fold, words
from fem_heave.readers.tables.source import Source, quote
from fem_heave.readers.tables.table import Table
from fem_heave.readers.tables.times.calendar_columns import (
    calendar_dates,
    join_clock,
    refuse_calendar_days,
)
from fem_heave.readers.tables.times.dates import clock_seconds, from_seconds, parse_dates
from fem_heave.units import DAY, TIME, UnitError, conversion

_UNIT_NAMES = {
    "d": words("day days tag tage elapseddays 日数 経過日数 凍結日数 経過日"),
    "h": words("hour hours stunden elapsedhours"),
    "min": words("minute minutes elapsedminutes"),
    "s": words("second seconds elapsedseconds"),
}
_TIME_NAMES = DATE_NAMES.union(
    CLOCK_NAMES, words("elapsed elapsedtime duration 経過時間"), *_UNIT_NAMES.values()
)
# Dates written as one number: 20260413, and on to the hour, the minute or the second.
_COMPACT_DAY = r"((?:19|20)\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])"
_COMPACT = re.compile(_COMPACT_DAY + r"(?:([0-2]\d):?([0-5]\d)?([0-5]\d)?)?")
_COUNTS = ("excel", "unix")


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
            raise self.source.error(
                "gives dates, but the case has no analysis.start. Set it to the day of time zero."
            )
        local = start.replace(tzinfo=None) if isinstance(start, datetime) else start
        return np.asarray((self.dates - np.datetime64(local, "ms")) / np.timedelta64(1, "s"))


def dates_or_elapsed(times: Array) -> tuple[Array | None, Array | None]:
    if times.dtype.kind != "M":
        return None, times
    whole = times.astype("datetime64[s]")
    return whole if (whole == times).all() else times, None


def find_times(table: Table) -> tuple[Array, list[str]] | None:
    """The time of each row, as datetime64 or seconds, and the columns that gave it. None if none looks like time."""
    if found := _find_times(table):
        for name in found[1]:
            _bar_columns_timed_otherwise(table, table.columns[name])
    return found


def is_time(column: Column) -> bool:
    """Whether its header says that it holds the time of each row."""
    is_chosen = fold(column.name) == fold(column.source.options.time_column or "")
    return is_chosen or fold(column.name) in _TIME_NAMES or bool(_seconds_in(column.unit or "-"))


def _bar_columns_timed_otherwise(table: Table, used: Column) -> None:
    """In "date, T, date, H", each reading belongs to the dates on its left."""
    stem = used.repeats or used.name
    other = None
    for column in table.columns.values():
        if stem in (column.name, column.repeats):
            other = column if column.cells != used.cells else None
        elif other:
            column.has_own_times = True
            column.fault = table.source.error(
                f"{quote(column.name)} has times of its own in {quote(other.name)}. "
                "Set time_column to that, or put each table in a file of its own."
            )


def _find_times(table: Table) -> tuple[Array, list[str]] | None:
    source, columns = table.source, list(table.columns.values())
    clocks = [column for column in columns if column.look is Look.CLOCK]
    if source.options.time_column:
        candidates = [table.column(source.options.time_column)]
    elif calendar := calendar_dates(table, clocks):
        return calendar
    else:
        dated = [column for column in columns if column.look is Look.DATE]
        named = table.among(_TIME_NAMES)
        named = [column for column in named if column.look not in (Look.CLOCK, Look.GAP)]
        if named:
            dated = [each for each in dated if fold(each.name) in _TIME_NAMES or _dates_rows(each)]
        candidates = (
            [column for column in dated if fold(column.name) in _TIME_NAMES]
            or dated
            or named
            or [column for column in columns[:2] if column.unit and _seconds_in(column.unit)]
            or [column for column in columns[:1] if column.name == "t" or source.options.time_unit]
            or [column for column in columns if _holds_compact_dates(column)]
            or clocks
        )
    if len(candidates) > 1:
        names = " or ".join(quote(column.name) for column in candidates)
        raise source.error(f"the time could be in {names}. Set time_column to one of them.")
    return _from_column(table, candidates[0], clocks) if candidates else None


def _dates_rows(column: Column) -> bool:
    """Unlike a "calibrated on", which is the same on every row or is filled in here and there."""
    return column.is_filled() and (len(set(column.cells)) > 1 or len(column.cells) == 1)


def _holds_compact_dates(column: Column) -> bool:
    """Whatever its name. A serial number may look like a date, but does not change."""
    if column.unit or not all(map(_COMPACT.fullmatch, column.cells)):
        return False
    return len(set(column.cells)) > 1 or any(name in fold(column.name) for name in DATE_NAMES)


def _clocks_of(table: Table, days: Column, clocks: list[Column]) -> list[Column]:
    """The columns that may give the rows' time of day, unlike a "time of maximum" further along."""
    if named := [clock for clock in clocks if fold(clock.name) in _TIME_NAMES]:
        return named
    if len(set(days.cells)) < len(days.cells):
        return clocks
    place = table.names.index(days.name)
    return [clock for clock in clocks if abs(table.names.index(clock.name) - place) == 1]


def _from_column(table: Table, column: Column, clocks: list[Column]) -> tuple[Array, list[str]]:
    source = table.source
    column.refuse_formulas()
    if column.look is Look.CLOCK:
        return _stopwatch(column), [column.name]
    clocks = _clocks_of(table, column, clocks)
    cells = _date_cells(column)
    others = [
        each for each in table.among(_TIME_NAMES) if each is not column and each.look is Look.NUMBER
    ]
    has_clock = cells is not None and any(":" in cell or "時" in cell for cell in cells[:100])
    if len(clocks) > 1 and not has_clock:
        raise source.error(
            f"{quote(clocks[0].name)} and {quote(clocks[1].name)} both hold times. Remove one."
        )
    if cells is None:
        if clocks and not source.options.time_column:
            raise source.error(
                f"the time could be in {quote(column.name)} or {quote(clocks[0].name)}. Set time_column to one of them."
            )
        return _from_numbers(table, column), [column.name]
    if clocks and not has_clock:
        return join_clock(source, cells, clocks[0]), [column.name, clocks[0].name]
    dates = parse_dates(source, cells, column.lines)
    if (
        others
        and not has_clock
        and len(np.unique(dates)) < len(dates)
        and not source.options.time_column
    ):
        raise source.error(
            f"{quote(others[0].name)} may hold the time of day. Write it like 18:00, or set time_column."
        )
    return dates, [column.name]


def _date_cells(column: Column) -> Row | None:
    """The cells to be read as dates; None if they are counts of time."""
    options = column.source.options
    if "%" in (options.date_format or ""):
        return column.cells
    counts = options.date_format in _COUNTS or column.unit or options.time_unit
    if _COMPACT.fullmatch(column.cells[0]) and not counts:
        return [_spelt_out(cell) for cell in column.cells]
    return None if column.look is Look.NUMBER else column.cells


def _spelt_out(cell: str) -> str:
    if not (parts := _COMPACT.fullmatch(cell)):
        return cell
    year, month, day, hour, minute, second = parts.groups("00")
    return f"{year}-{month}-{day}" + (f" {hour}:{minute}:{second}" if parts[4] else "")


def _from_numbers(table: Table, column: Column) -> Array:
    source, counts = column.source, column.as_written()
    if np.isnan(counts).any():
        raise source.error(
            "has no time. Add it, or remove the line.", column.lines[int(np.isnan(counts).argmax())]
        )
    style = source.options.date_format
    name = fold(column.repeats or column.name)
    implied = next((unit for unit, names in _UNIT_NAMES.items() if name in names), None)
    unit = column.unit or source.options.time_unit or implied
    if not unit and not style and fold(column.name) in DATE_NAMES and are_day_numbers(counts):
        style = "excel"
        source.note(
            f"{quote(column.name)} is read as a spreadsheet's day numbers; set time_unit if it is not"
        )
    if style in _COUNTS:
        scale, epoch = (DAY, source.spreadsheet_1970) if style == "excel" else (1.0, 0)
        seconds = np.round((counts - epoch) * scale)
        if np.abs(seconds).max() > 2e9 + 2e9 * (seconds.min() > 0):
            raise source.error(
                f'date_format: {quote(column.name)} holds no "{style}" dates. Remove the setting.'
            )
        return from_seconds(seconds)
    if not unit:
        raise source.error(
            f'{quote(column.name)} has no unit. Set time_unit, such as "d" or "h", or date_format to "excel" or "unix".'
        )
    seconds = seconds_in(source, unit)
    if seconds == DAY and not source.options.time_column:
        refuse_calendar_days(table, column, counts)
    return counts * seconds


def are_day_numbers(counts: Array) -> bool:
    """Whether they are in the range of a spreadsheet's numbers for the years from 1982 to 2119."""
    return bool(30_000 < counts.min() <= counts.max() < 80_000)


def seconds_in(source: Source, unit: str) -> float:
    if seconds := _seconds_in(unit):
        return seconds
    raise source.error(
        f'{quote(unit)} is not a unit of time. Use one like "d" or "h", in the header or in units.'
    )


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
            raise source.error(
                f"{quote(cell)} is not an elapsed time like 36:30:00. Correct it, or add dates.",
                line,
            )
        if cell.count(":") == 1 and unit not in ("h", "min"):
            raise source.error(
                f'{quote(cell)} has no date. Add dates, or set time_unit to "h" or "min".', line
            )
        seconds.append(clock_seconds(cell) / (60 if cell.count(":") == 1 and unit == "min" else 1))
        if len(seconds) > 1 and seconds[-1] < seconds[-2]:
            raise source.error(f"the time goes back to {quote(cell)}. Add a column of dates.", line)
    source.note(f"{quote(column.name)} has no dates, and is read as elapsed time")
    return np.array(seconds)


def time_order(source: Source, times: Array) -> Index:
    """The rows in order of time. Rows at one time keep their order, which in a schedule makes a jump."""
    rows = np.arange(len(times))
    if (times[1:] >= times[:-1]).all():
        return rows
    if (times[1:] <= times[:-1]).all():
        return rows[::-1]
    source.note("the rows were not in order of time, and are sorted")
    return np.argsort(times, kind="stable")
