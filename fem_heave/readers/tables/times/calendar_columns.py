"""Dates that are spread over columns: year, month and day or day of the year, and time of day."""

import calendar
import re
from datetime import date, timedelta

import numpy as np

from fem_heave.arrays import Array
from fem_heave.readers.tables.cells import MONTHS, Look, Row, plain
from fem_heave.readers.tables.column import Column
from fem_heave.readers.tables.headers import CLOCK_NAMES, fold, words
from fem_heave.readers.tables.source import Source, quote
from fem_heave.readers.tables.table import Table
from fem_heave.readers.tables.times.dates import parse_dates
from fem_heave.units import DAY

_YEAR = words("year yr yy yyyy jahr année annee 年 西暦")
_MONTH = words("month mon mth mo mm monat mois 月")
_DAY = words("day dy dd tag jour 日")
_DAY_OF_YEAR = words("doy dayofyear yearday julianday julian jday jd tagdesjahres 通日")
_HOUR = words("hour hr hh stunde 時")
_MINUTE = words("minute min mn 分")
_SECOND = words("second sec sekunde 秒")
_HOUR_AND_MINUTE = CLOCK_NAMES | words("hhmm hourminute hourmin hrmin")
_LAST_DAYS = (28, 29, 30, 31, 365, 366)  # of a month or a year
_IF_ELAPSED = "or set time_column to it if it is elapsed time."


def calendar_dates(table: Table, clocks: list[Column]) -> tuple[Array, list[str]] | None:
    """The date of each row, and the columns that gave it. None if the file has no such columns."""
    year, month, day = (_first(table, names) for names in (_YEAR, _MONTH, _DAY))
    has_dates = any(column.look is Look.DATE for column in table.columns.values())
    if year and month and day and month.look is Look.NUMBER:
        return _with_time_of_day(table, _days(year, month, day), [year, month, day], clocks)
    if has_dates:
        return None
    if year and month and day:
        return _with_time_of_day(table, _days(year, month, day), [year, month, day], clocks)
    count = _first(table, _DAY_OF_YEAR) or day
    if year and count:
        _refuse_column_between(table, year, count)
        return _from_day_of_year(table, year, count, clocks)
    if month and day and day.as_written().max() <= 31:
        raise table.source.error(
            f"{quote(day.name)} stands beside {quote(month.name)}, but there is no year. "
            f"Add a column of years, {_IF_ELAPSED}"
        )
    return None


def refuse_calendar_days(table: Table, column: Column, days: Array) -> None:
    """Days that were taken for elapsed time may be of the calendar."""
    if _names_day_of_year(column):
        raise table.source.error(
            f"{quote(column.name)} counts the days of a year, but there is no year. "
            f"Add a column of years, {_IF_ELAPSED}"
        )
    # Sorting would hide that the days run 364, 365, 1, 2.
    drops = np.flatnonzero(np.diff(days) < 0)
    if len(drops) == 1 and days[drops[0]] in _LAST_DAYS and days[drops[0] + 1] == 1 < days[0]:
        raise table.source.error(
            f"{quote(column.name)} starts again from 1, as in a calendar. "
            f"Add a column of years, or give whole dates, {_IF_ELAPSED}",
            column.lines[drops[0] + 1],
        )
    before = list(table.columns.values())[: table.names.index(column.name)]
    years = [each for each in before if _holds_years(each)]
    if years and days.min() >= 1 and days.max() < 367:
        raise table.source.error(
            f"{quote(column.name)} follows {quote(years[0].name)}, which seems to hold years. "
            f'Name the columns "year", "month" and "day", {_IF_ELAPSED}'
        )


def _names_day_of_year(column: Column) -> bool:
    """The whole header counts, since "Julian day" is parted into a name and a unit."""
    return any(fold(name) in _DAY_OF_YEAR for name in (column.name, *column.aliases))


def _holds_years(column: Column) -> bool:
    cells = map(plain, set(column.cells))
    return not column.unit and all(re.fullmatch(r"(?:19|20)\d\d", cell) for cell in cells)


def _refuse_column_between(table: Table, year: Column, day: Column) -> None:
    """In "Year, M, Day" or "Year, Week, Day", the day is not counted from 1 January."""
    if _names_day_of_year(day) or day.as_written().max() > 31:
        return
    first, last = sorted(table.names.index(column.name) for column in (year, day))
    if between := table.names[first + 1 : last]:
        raise table.source.error(
            f"{quote(between[0])} stands between {quote(year.name)} and {quote(day.name)}. "
            f'Name it "month" if it is one, or name the day "day of year", {_IF_ELAPSED}'
        )


def join_clock(source: Source, days: Row, clock: Column) -> Array:
    """Dates with their times of day. Spreadsheets often give the date on a day's first row only."""
    if "" in clock.cells:
        line = clock.lines[clock.cells.index("")]
        raise source.error("has no time of day. Add it, or remove the line.", line)
    stamps, last = [], ""
    for day, time_of_day in zip(days, clock.cells, strict=True):
        last = day or last
        stamps.append(f"{last} {time_of_day}")
    dates = parse_dates(source, stamps, clock.lines)
    carried = [row for row, day in enumerate(days) if not day]
    for row in carried:
        if dates[row] < dates[row - 1]:
            message = "has no date, and is earlier in the day than the line above. Add it."
            raise source.error(message, clock.lines[row])
    if carried:
        lines = [clock.lines[row] for row in carried]
        source.note("no date; that of the line above is taken", lines)
    return dates


def _first(table: Table, names: frozenset[str]) -> Column | None:
    """The first column so named that holds numbers or names of months."""
    for column in table.among(names):
        if column.look is Look.NUMBER or fold(column.cells[0]) in MONTHS:
            return column
    return None


def _days(year: Column, month: Column, day: Column) -> list[str]:
    return ["-".join(parts) for parts in zip(year.cells, month.cells, day.cells, strict=True)]


def _from_day_of_year(
    table: Table, year: Column, count: Column, clocks: list[Column]
) -> tuple[Array, list[str]]:
    years, counts = year.as_written(), count.as_written()
    days = []
    for number, day, line in zip(years.tolist(), counts.tolist(), table.lines, strict=True):
        if np.isnan(number + day):
            raise table.source.error("has no year or no day. Add it, or remove the line.", line)
        # Day 1 is 1 January. A year such as 1 or 26 may count the years of the job.
        if not (1900 <= number < 2200 and 1 <= day < 366 + calendar.isleap(int(number))):
            fault = f"{quote(count.name)}: {day:g} is no day of the year {number:g}"
            raise table.source.error(f"{fault}. Correct the line, {_IF_ELAPSED}", line)
        days.append((date(int(number), 1, 1) + timedelta(int(day) - 1)).isoformat())
    if fold(count.name) not in _DAY_OF_YEAR:
        reading = f"{quote(count.name)} is read as the day of {quote(year.name)}"
        table.source.note(f"{reading}; set time_column to it if it is elapsed time")
    if not (fractions := counts % 1).any():
        return _with_time_of_day(table, days, [year, count], clocks)
    seconds = np.round(fractions * DAY).astype("timedelta64[s]")
    return np.array(days, "datetime64[ms]") + seconds, [year.name, count.name]


def _with_time_of_day(
    table: Table, days: list[str], used: list[Column], clocks: list[Column]
) -> tuple[Array, list[str]]:
    names = [column.name for column in used]
    parts = _clock_parts(table, days)
    if parts:
        times = map(_clock, zip(*(part.cells for part in parts), strict=True))
        stamps = [f"{day} {time}" for day, time in zip(days, times, strict=True)]
        return parse_dates(table.source, stamps, table.lines), names + [part.name for part in parts]
    if clocks:
        return join_clock(table.source, days, clocks[0]), [*names, clocks[0].name]
    return parse_dates(table.source, days, table.lines), names


def _clock_parts(table: Table, days: list[str]) -> list[Column]:
    """Columns of hour, minute and second, as far as they go; or one of times written like 1330."""
    source = table.source
    parts = []
    for names in (_HOUR, _MINUTE, _SECOND):
        part = _first(table, names)
        if part is None or (fold(part.name) == "min" and table.among({"max"})):
            break
        parts.append(part)
    # With one row a day, a number under "time" may as well be elapsed time.
    several_a_day = len(set(days)) < len(days)
    joint = _first(table, _HOUR_AND_MINUTE if several_a_day else _HOUR_AND_MINUTE - CLOCK_NAMES)
    if not parts and joint and not joint.unit:
        parts = [joint]
    if len(parts) == 1 and _holds_hour_and_minute(parts[0]):
        cells = [plain(cell).zfill(4) for cell in parts[0].cells]
        halves = ([cell[:-2] for cell in cells], [cell[-2:] for cell in cells])
        return [Column(source, parts[0].name, None, half, table.lines) for half in halves]
    return parts


def _holds_hour_and_minute(column: Column) -> bool:
    """Three digits or more are no hour."""
    named_so = fold(column.name) in _HOUR_AND_MINUTE - CLOCK_NAMES
    return named_so or any(re.fullmatch(r"\d{3,4}", plain(cell)) for cell in column.cells)


def _clock(parts: tuple[str, ...]) -> str:
    return ":".join(part.zfill(2) for part in (*parts, "0", "0")[:3])
