"""Inclinometer readings: displacement against depth, at one time or several."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fem_heave.arrays import Array
from fem_heave.readers.tables.cells import Look, is_unit, look, plain
from fem_heave.readers.tables.column import Column
from fem_heave.readers.tables.headers import fold, setting_for, words
from fem_heave.readers.tables.labels import DEPTH_NAMES, UNIT_NAMES, below_the_top, depths_in
from fem_heave.readers.tables.series import other_columns
from fem_heave.readers.tables.source import NO_OPTIONS, ReadOptions, Source, quote
from fem_heave.readers.tables.table import Table, load
from fem_heave.readers.tables.times.dates import EXCEL_1970, from_seconds, parse_dates
from fem_heave.readers.tables.times.timeline import Timed, dates_or_elapsed, find_times, seconds_in
from fem_heave.units import DAY, LENGTH

DISPLACEMENT = "displacement"
MAX_POINTS = 20_000_000
# Inclinometers report millimetres, so a bare number must not pass for metres.
_DISPLACEMENT = replace(LENGTH, usual="mm", bare=False)
_MEASURE = re.compile(
    r"(?:(day|tag)|t ?=|depth|z ?=)? ?(-?\d+(?:[.,]\d+)?) ?(\D*?)[目後]?", re.IGNORECASE | re.ASCII
)


@dataclass(frozen=True)
class Profiles(Timed):
    """`depths` in m, rising. Each of `displacements` is in m, a row per time and a column per depth, NaN for a gap."""

    depths: Array
    displacements: dict[str, Array]

    @property
    def names(self) -> list[str]:
        return list(self.displacements)

    @property
    def skipped(self) -> list[str]:
        return self.source.skipped

    def values(self, name: str | None = None) -> Array:
        """The displacements. The name is needed only where the file has several, such as an A and a B axis."""
        matches = [each for each in self.names if name is None or fold(each) == fold(name)]
        if len(matches) != 1:
            raise self.source.error(
                f"holds {', '.join(map(quote, self.names))}. Name one of them as the column."
            )
        return self.displacements[matches[0]]


def read_profiles(
    path: Path | str,
    options: ReadOptions = NO_OPTIONS,
    unit: str | None = None,
) -> Profiles:
    """Profiles from a file with a column per time, a column per depth, or a row per reading.

    `unit` is that of the displacements, if the file states none.
    """
    return to_profiles(load(path, options), unit)


def to_profiles(table: Table, unit: str | None = None) -> Profiles:
    source = table.source
    table.check_units_setting(also=[DISPLACEMENT, "depth"])
    depth = next(iter(table.among(DEPTH_NAMES)), None)
    found = None if depth and _timed_columns(table) else find_times(table)
    count = len(table.lines)
    if depth and found:
        columns = _readings(table, other_columns(table, [depth.name, *found[1]]))
        readings = {column.name: _displacements(column, unit) for column in columns}
        return _arrange(source, found[0], depths_in(depth), readings, np.array(table.lines))
    if depth and (columns := _timed_columns(table)):
        times = np.repeat(_header_times(source, columns), count)
        depths = np.tile(depths_in(depth), len(columns))
    elif found and (
        columns := [each for each in other_columns(table, found[1]) if _measure(each.name)]
    ):
        times = np.tile(found[0], len(columns))
        depths = np.repeat([_header_depth(column) for column in columns], count)
    else:
        raise source.error(
            'holds no profiles. It needs a column "depth", and either a column of dates or a date heading each column.'
        )
    used = {column.name for column in columns} | set(
        found[1] if found else [depth.name] if depth else []
    )
    for column in other_columns(table, used):
        source.note(f"column {quote(column.name)} is headed by no {'depth' if found else 'time'}")
    readings = {DISPLACEMENT: np.concatenate([_displacements(column, unit) for column in columns])}
    return _arrange(source, times, depths, readings, np.tile(table.lines, len(columns)))


def _measure(header: str) -> tuple[float, str] | None:
    """The number and unit of a header such as "7 d", "day 7" or "2.5 m"."""
    match = _MEASURE.fullmatch(plain(header))
    if not match or (match[3] and not is_unit(match[3])):
        return None
    return float(match[2].replace(",", ".")), "d" if match[1] else match[3]


def _timed_columns(table: Table) -> list[Column]:
    return [
        column
        for name, column in table.columns.items()
        if look(name) is Look.DATE or _measure(name)
    ]


def _header_times(source: Source, columns: list[Column]) -> Array:
    if any(look(column.name) is Look.DATE for column in columns):
        return parse_dates(source, [column.name for column in columns], [0] * len(columns))
    if source.options.date_format == "excel" and all(each.name.isdigit() for each in columns):
        days = np.array([int(column.name) for column in columns])
        return from_seconds((days - EXCEL_1970) * DAY)
    seconds = []
    for column in columns:
        number, unit = _measure(column.name) or (np.nan, "")
        if not (unit := unit or source.options.time_unit or ""):
            remedy = 'Set time_unit, such as "d", or date_format to "excel".'
            raise source.error(f"the time {quote(column.name)} has no unit. {remedy}")
        seconds.append(number * seconds_in(source, unit))
    return np.array(seconds)


def _header_depth(column: Column) -> float:
    number, unit = _measure(column.name) or (np.nan, "")
    depth = Column(column.source, "depth", unit or None, [repr(number)], column.lines)
    depth.parse({"."})
    return float(depth.numbers(LENGTH)[0])


def _readings(table: Table, columns: list[Column]) -> list[Column]:
    """The columns of a long file that hold displacements."""
    numeric = [column for column in columns if column.look is Look.NUMBER]
    for units in table.among(UNIT_NAMES):
        if len(set(units.cells)) > 1:
            raise table.source.error(
                f"{quote(units.name)} holds several units. Use one throughout."
            )
        for column in numeric:
            column.unit = column.unit or units.cells[0] or None
    readings = [
        column for column in numeric if fold(column.unit or "") in words("mm cm m in inch um μm ft")
    ] or numeric
    if not readings:
        raise table.source.error("has depths and times but no displacements. Add a column of them.")
    for name in sorted({column.name for column in columns} - {column.name for column in readings}):
        table.source.note(f"column {quote(name)} holds no displacements")
    return readings


def _displacements(column: Column, unit: str | None) -> Array:
    column.unit = column.setting or setting_for(column.source, DISPLACEMENT) or column.unit
    if not column.unit and not unit:
        raise column.source.error(
            f'{quote(column.name)} has no unit. Add "(mm)" to the header, or set units for "{DISPLACEMENT}".'
        )
    column.drop_codes()
    return column.numbers(_DISPLACEMENT, unit=unit)


def _arrange(
    source: Source, times: Array, depths: Array, readings: dict[str, Array], lines: Array
) -> Profiles:
    """Readings, each with its time and depth, as a row per time and a column per depth."""
    depths = below_the_top(source, depths)
    distinct_times, row = np.unique(times, return_inverse=True)
    distinct_depths, column = np.unique(depths, return_inverse=True)
    shape = len(distinct_times), len(distinct_depths)
    if shape[0] * shape[1] > MAX_POINTS:
        raise source.error(
            f"has {shape[0]} times by {shape[1]} depths, past the limit of {MAX_POINTS:,}. Split it."
        )
    _, first, group = np.unique(row * shape[1] + column, return_index=True, return_inverse=True)
    if len(again := np.flatnonzero(first[group] != np.arange(len(row)))):
        raise source.error(
            f"depth {depths[again[0]]:g} m is read twice at one time. Keep one borehole and one reading in each file.",
            int(lines[again[0]]),
        )
    displacements = {name: np.full(shape, np.nan) for name in readings}
    for name, values in readings.items():
        displacements[name][row, column] = values
    return Profiles(source, *dates_or_elapsed(distinct_times), distinct_depths, displacements)
