"""Inclinometer readings: displacement against depth, at one time or several."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fem_heave.arrays import Array
from fem_heave.readers.tables.cells import Look
from fem_heave.readers.tables.column import Column
from fem_heave.readers.tables.headers import fold, setting_for, words
from fem_heave.readers.tables.labels import (
    UNIT_NAMES,
    below_the_top,
    depth_column,
    depths_in,
    elevation_column,
)
from fem_heave.readers.tables.series import other_columns
from fem_heave.readers.tables.source import NO_OPTIONS, ReadOptions, Source, quote
from fem_heave.readers.tables.table import Table, load
from fem_heave.readers.tables.times.timeline import Timed, dates_or_elapsed, find_times
from fem_heave.readers.tables.transposed import header_times, number_and_unit, timed_columns
from fem_heave.units import LENGTH

DISPLACEMENT = "displacement"
MAX_POINTS = 20_000_000
# Inclinometers report millimetres, so a bare number must not pass for metres.
_DISPLACEMENT = replace(LENGTH, usual="mm", bare=False)


@dataclass(frozen=True)
class Profiles(Timed):
    """`depths` in m, rising. Each of `displacements` is in m, a row per time and a column per depth, NaN for a gap.

    If the file gives elevations, the depths count from the highest, which is `top_elevation`.
    """

    depths: Array
    displacements: dict[str, Array]
    top_elevation: float | None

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
    path: Path | str, options: ReadOptions = NO_OPTIONS, unit: str | None = None
) -> Profiles:
    """Profiles from a file with a column per time, a column per depth, or a row per reading.

    `unit` is that of the displacements, if the file states none.
    """
    return to_profiles(load(path, options), unit)


def to_profiles(table: Table, unit: str | None = None) -> Profiles:
    source = table.source
    table.check_units_setting(also=[DISPLACEMENT, "depth"])
    elevation = elevation_column(table)
    depth = depth_column(table) or elevation
    by_elevation = elevation is not None and depth is elevation
    found = None if depth and timed_columns(table) else find_times(table)
    count = len(table.lines)
    if depth and found:
        places = [each.name for each in (depth, elevation) if each]
        columns = _readings(table, other_columns(table, [*places, *found[1]]))
        readings = {column.name: _displacements(column, unit) for column in columns}
        return _arrange(
            source, found[0], depths_in(depth), readings, np.array(table.lines), by_elevation
        )
    if depth and (columns := timed_columns(table)):
        times = np.repeat(header_times(source, columns), count)
        depths = np.tile(depths_in(depth), len(columns))
    elif found and (
        columns := [each for each in other_columns(table, found[1]) if number_and_unit(each.name)]
    ):
        times = np.tile(found[0], len(columns))
        depths = np.repeat([_header_depth(column) for column in columns], count)
    else:
        raise source.error(
            'holds no profiles. It needs a column "depth" or "elevation", and '
            "either a column of dates or a date heading each column."
        )
    used = {column.name for column in columns} | set(
        found[1] if found else [depth.name] if depth else []
    )
    for column in other_columns(table, used):
        source.note(f"column {quote(column.name)} is headed by no {'depth' if found else 'time'}")
    readings = {DISPLACEMENT: np.concatenate([_displacements(column, unit) for column in columns])}
    return _arrange(
        source, times, depths, readings, np.tile(table.lines, len(columns)), by_elevation
    )


def _header_depth(column: Column) -> float:
    number, unit = number_and_unit(column.name) or (np.nan, "")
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
    source: Source,
    times: Array,
    depths: Array,
    readings: dict[str, Array],
    lines: Array,
    by_elevation: bool,
) -> Profiles:
    """Readings, each with its time and depth, as a row per time and a column per depth."""
    top = float(depths.max()) if by_elevation else None
    depths = below_the_top(source, depths) if top is None else (top - depths).round(9)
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
    return Profiles(source, *dates_or_elapsed(distinct_times), distinct_depths, displacements, top)
