"""Tables in which time runs across the page: a column for each date, and a row for each depth or sensor."""

import re
from dataclasses import replace

import numpy as np

from fem_heave.arrays import Array
from fem_heave.readers.tables.cells import Look, is_unit, look, plain
from fem_heave.readers.tables.column import Column
from fem_heave.readers.tables.labels import UNIT_NAMES, row_label
from fem_heave.readers.tables.source import Source, quote
from fem_heave.readers.tables.table import Table
from fem_heave.readers.tables.times.dates import from_seconds, parse_dates
from fem_heave.readers.tables.times.timeline import are_day_numbers, is_time, seconds_in
from fem_heave.units import DAY, TIME, measures

_MEASURE = re.compile(
    r"(?:(day|tag)|t ?=|depth|z ?=)? ?(-?\d+(?:[.,]\d+)?) ?(\D*?)[目後]?", re.IGNORECASE | re.ASCII
)


def number_and_unit(header: str) -> tuple[float, str] | None:
    """The number and unit of a header such as "7 d", "day 7" or "2.5 m"."""
    match = _MEASURE.fullmatch(plain(header))
    if not match or (match[3] and not is_unit(match[3])):
        return None
    return float(match[2].replace(",", ".")), "d" if match[1] else match[3]


def timed_columns(table: Table) -> list[Column]:
    return [
        column
        for name, column in table.columns.items()
        if look(name) is Look.DATE or number_and_unit(name)
    ]


def header_times(source: Source, columns: list[Column]) -> Array:
    if any(look(column.name) is Look.DATE for column in columns):
        return parse_dates(source, [column.name for column in columns], [0] * len(columns))
    if all(map(_is_day_number, columns)):
        if source.options.date_format != "excel":
            source.note(
                "the headers are read as a spreadsheet's day numbers; set time_unit if they are not"
            )
        days = np.array([float(plain(column.name).replace(",", ".")) for column in columns])
        return from_seconds(np.round((days - source.spreadsheet_1970) * DAY))
    seconds = []
    for column in columns:
        number, unit = number_and_unit(column.name) or (np.nan, "")
        if not (unit := unit or source.options.time_unit or ""):
            remedy = 'Set time_unit, such as "d".'
            raise source.error(f"the time {quote(column.name)} has no unit. {remedy}")
        seconds.append(number * seconds_in(source, unit))
    return np.array(seconds)


def _is_day_number(column: Column) -> bool:
    """Whether it is headed by a spreadsheet's number for a date."""
    number, unit = number_and_unit(column.name) or (np.nan, "")
    options = column.source.options
    return not unit and not options.time_unit and are_day_numbers(np.array(number))


def _is_headed_by_time(column: Column) -> bool:
    """Unlike "2.5" or "2.5 m", which more probably tells a depth."""
    _, unit = number_and_unit(column.name) or (None, None)
    is_stated = unit == "" and bool(column.source.options.time_unit)
    is_dated = look(column.name) is Look.DATE or _is_day_number(column)
    return is_dated or is_stated or measures(unit or None, TIME)


def dated_across(table: Table) -> list[Column]:
    """The columns of readings, if time runs across the page. Otherwise none."""
    columns = table.columns.values()
    others = [column for column in columns if not _is_headed_by_time(column)]
    has_time = any(is_time(each) or each.look in (Look.DATE, Look.CLOCK) for each in others)
    return [] if has_time else list(filter(_is_headed_by_time, columns))


def as_long_table(table: Table, columns: list[Column]) -> tuple[Table, Array]:
    """The same readings with a row for each, and their times. The first column labels the rows."""
    source, count = table.source, len(table.lines)
    others = [each for each in table.columns.values() if not _is_headed_by_time(each)]
    label, units = row_label(others), {column.unit for column in columns} - {None}
    if label is None or label.look is Look.GAP:
        raise source.error("has no depth or name for its rows. Give them in the first column.")
    if len(units) > 1:
        raise source.error("the columns of readings differ in their units. Use one throughout.")
    kept = [label, *table.among(UNIT_NAMES)]
    for name in sorted({each.name for each in others} - {each.name for each in kept}):
        source.note(f"column {quote(name)} is headed by no time")
    lines, cells = table.lines * len(columns), [cell for each in columns for cell in each.cells]
    long_columns = [
        replace(each, cells=list(each.cells) * len(columns), lines=lines) for each in kept
    ]
    long_columns.append(Column(source, "value", units.pop() if units else None, cells, lines))
    for column in long_columns:
        column.parse(table.decimal_marks)
    long = Table(
        source, {column.name: column for column in long_columns}, lines, table.decimal_marks
    )
    return long, np.repeat(header_times(source, columns), count)
