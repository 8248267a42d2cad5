"""Readings against time, from a column per sensor (wide) or a row per reading (long)."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fem_heave.arrays import Array, Index
from fem_heave.readers.tables.cells import Look, is_unit
from fem_heave.readers.tables.column import Column, respell
from fem_heave.readers.tables.headers import fold, setting_for, split_header, unit_in, words
from fem_heave.readers.tables.labels import (
    UNIT_NAMES,
    VALUE_NAMES,
    holds_readings,
    label_columns,
    label_texts,
    tells_depth,
)
from fem_heave.readers.tables.source import NO_OPTIONS, ReadOptions, quote
from fem_heave.readers.tables.table import Columns, Table, load
from fem_heave.readers.tables.times.timeline import Timed, dates_or_elapsed, find_times, time_order
from fem_heave.readers.tables.transposed import as_long_table, dated_across
from fem_heave.units import Kind

ROW_NUMBERS = words("no nr # record recordno index row scan 番号")


@dataclass(frozen=True)
class Series(Columns, Timed):
    """Sensors' readings in order of time. `rows` pairs the times at which a sensor was read with its rows."""

    rows: dict[str, tuple[Index, Index]]

    def values(
        self, name: str, kind: Kind, allow: Collection[str] = (), unit: str | None = None
    ) -> Array:
        """Readings in the unit of `kind`. Gaps are NaN, and so are the lower-case words in `allow`.

        `unit` holds only if the file states none.
        """
        return self._in_time_order(name, self.column(name).numbers(kind, allow, unit), np.nan)

    def as_written(self, name: str, allow: Collection[str] = ()) -> Array:
        """Readings in the file's own unit."""
        return self._in_time_order(name, self.column(name).as_written(allow), np.nan)

    def texts(self, name: str) -> list[str]:
        return list(
            self._in_time_order(name, np.array(self.column(name).texts(), dtype=object), "")
        )

    def _in_time_order(self, name: str, readings: Array, gap: object) -> Array:
        slots, rows = self.rows[self.column(name).name]
        spread = np.full(len(self), gap, readings.dtype)
        spread[slots] = readings[rows]
        return spread


def read_series(path: Path | str, options: ReadOptions = NO_OPTIONS) -> Series:
    """The readings in a file with dates or elapsed time."""
    table = load(path, options)
    if (series := to_series(table)) is None:
        raise table.source.error(
            f"has no dates or elapsed time among {', '.join(table.names)}. Set time_column."
        )
    return series


def to_series(table: Table) -> Series | None:
    if columns := dated_across(table):
        long, times = as_long_table(table, columns)
        label, *rest = long.columns.values()
        series = _from_long(long, times, [label], rest)
    elif found := find_times(table):
        times, rest = found[0], other_columns(table, found[1])
        labels = label_columns(rest, times)
        series = (
            _from_long(table, times, labels, rest) if labels else _from_wide(table, times, rest)
        )
    else:
        return None
    if not series.columns:
        raise table.source.error("has times but no readings. Check the file, or set delimiter.")
    series.check_units_setting(also=table.names)
    for column in series.columns.values():
        column.drop_codes()
    return series


def other_columns(table: Table, used: Collection[str]) -> list[Column]:
    """The columns besides those used and those that only number the rows."""
    counters = [
        column.name
        for column in table.among(ROW_NUMBERS)
        # One that repeats often is a label, as the number of a survey point is.
        if column.look is Look.NUMBER and not column.unit and not _recurs(column)
    ]
    for name in counters:
        table.source.note(f"column {quote(name)} numbers the rows")
    return [
        column
        for name, column in table.columns.items()
        if name not in used and name not in counters
    ]


def _recurs(column: Column) -> bool:
    return 1 < len(set(column.cells)) <= len(column.cells) / 2


def _from_wide(table: Table, times: Array, columns: list[Column]) -> Series:
    order = time_order(table.source, times)
    times = times[order]
    if len(repeats := np.flatnonzero(times[1:] == times[:-1])):
        table.source.note(
            "the same time as another row; both are kept",
            [table.lines[k] for k in order[repeats + 1]],
        )
    dates, elapsed = dates_or_elapsed(times)
    rows = dict.fromkeys((column.name for column in columns), (np.arange(len(times)), order))
    return Series(table.source, dates, elapsed, {column.name: column for column in columns}, rows)


def _from_long(table: Table, times: Array, labels: list[Column], columns: list[Column]) -> Series:
    source = table.source
    units = next(iter(table.among(UNIT_NAMES)), None)
    rest = [
        column
        for column in columns
        if column is not units and not any(column is label for label in labels)
    ]
    measured = [column for column in rest if fold(column.name) in VALUE_NAMES]
    measured = measured or list(filter(holds_readings, rest))
    for name in sorted({column.name for column in rest} - {column.name for column in measured}):
        source.note(f"column {quote(name)} is not the sensor, its value or its unit")
    if units and len(measured) > 1:
        raise source.error(
            f'{quote(units.name)} could be the unit of several columns. Name the right one "value".'
        )
    rows_of: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for row, label in enumerate(zip(*map(label_texts, labels), strict=True)):
        rows_of[label].append(row)
    distinct, slots = np.unique(times, return_inverse=True)
    sensors: dict[str, Column] = {}
    places = {}
    by_depth = tells_depth(labels[-1])
    principal = _principal(measured, by_depth)
    for label, rows in rows_of.items():
        if not any(label):
            raise source.error(
                f"has no {quote(labels[0].name)}. Add it, or remove the line.", table.lines[rows[0]]
            )
        for column in measured:
            whole = " ".join(filter(None, label))
            name, unit = (whole, None) if by_depth else _sensor_name(whole)
            name = name if column is principal else f"{name} {column.name}"
            if name in sensors:
                raise source.error(
                    f"two sensors are named {quote(name)}. Rename one.", table.lines[rows[0]]
                )
            stated = {unit, *map(unit_in, {units.cells[row] for row in rows} if units else ())}
            sensors[name] = _sensor(table, name, column, rows, stated)
            if column is principal:
                sensors[name].aliases = (whole,)
            places[name] = _once_each(sensors[name], slots[rows])
    dates, elapsed = dates_or_elapsed(distinct)
    return Series(source, dates, elapsed, sensors, places)


def _principal(measured: list[Column], by_depth: bool) -> Column | None:
    """The column that goes by the label alone: the only one, or a borehole's temperature."""
    if by_depth and len(measured) > 1:
        measured = [column for column in measured if column.is_temperature]
    return measured[0] if len(measured) == 1 else None


def _sensor_name(label: str) -> tuple[str, str | None]:
    """A label is a name as it stands, unless it ends in a unit of more than one letter or in brackets."""
    name, unit = split_header(label)
    if unit and is_unit(unit) and (len(unit) > 1 or label[-1] != unit):
        return (name, unit)
    return (label, None)


def _sensor(
    table: Table, name: str, column: Column, rows: list[int], stated: set[str | None]
) -> Column:
    source = table.source
    units = {respell(unit) for unit in stated if unit}
    lines = [table.lines[row] for row in rows]
    fault = column.fault
    if len(units) > 1 and not setting_for(source, name):
        both = " and ".join(map(quote, sorted(units)))
        fault = source.error(f"{quote(name)} is given in {both}. Use one unit for each sensor.")
    unit = column.setting or min(units, default=column.unit)
    sensor = Column(source, name, unit, [column.cells[row] for row in rows], lines, fault=fault)
    sensor.parse(table.decimal_marks)
    return sensor


def _once_each(sensor: Column, slots: Index) -> tuple[Index, Index]:
    """The times at which a sensor was read, and its row for each."""
    distinct, first, group = np.unique(slots, return_index=True, return_inverse=True)
    again = np.flatnonzero(first[group] != np.arange(len(slots))).tolist()
    for row in again:
        if sensor.cells[row] != sensor.cells[other := first[group[row]]]:
            sensor.fault = sensor.source.error(
                f"{quote(sensor.name)} has another value for the same time on line {sensor.lines[other]}. Remove one.",
                sensor.lines[row],
            )
            return distinct, first
    if again:
        sensor.source.note(
            f"{quote(sensor.name)}: the same reading again", [sensor.lines[row] for row in again]
        )
    return distinct, first
