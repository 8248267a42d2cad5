"""How a file is understood, in the units that results are reported in."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fem_heave.arrays import Array
from fem_heave.readers.tables.cells import Look, Uncomputed, look
from fem_heave.readers.tables.column import Column, respell
from fem_heave.readers.tables.headers import fold, setting_for
from fem_heave.readers.tables.labels import depth_column, elevation_column
from fem_heave.readers.tables.profiles import DISPLACEMENT, to_profiles
from fem_heave.readers.tables.series import to_series
from fem_heave.readers.tables.source import ReadOptions, Source, quote
from fem_heave.readers.tables.table import Columns, Table, load
from fem_heave.readers.tables.times.timeline import Timed
from fem_heave.readers.tables.transposed import dated_across
from fem_heave.units import DAY, LENGTH, STRESS, TEMPERATURE, UnitError, conversion, measures

_REPORTED = (TEMPERATURE, replace(LENGTH, unit="mm"), replace(STRESS, unit="kPa"))
_SWITCH = ("off",)


def summarise(path: Path, options: ReadOptions, profiles: bool = False) -> dict[str, Any]:
    """Times, readings and what was skipped, as plain values for JSON. `time` is None for a file without dates."""
    table = load(path, options)
    if profiles or _holds_displacements_by_depth(table):
        found = to_profiles(table)
        shapes = {
            name: {"unit": "mm", "values": [_listed(row * 1000) for row in found.values(name)]}
            for name in found.names
        }
        axes = {**_times(found), "depth_m": _listed(found.depths)}
        if found.top_elevation is not None:
            axes["elevation_m"] = _listed(found.top_elevation - found.depths)
        return {**axes, "series": shapes, "skipped": _notes(table.source)}
    if (series := to_series(table)) is None:
        return _without_time(table)
    readings = {}
    for name, words in _words_let_through(series).items():
        column = series.columns[name]
        if column.has_own_times:
            table.source.note(f"{quote(name)} has times of its own; set time_column to see it")
            continue
        numbers = series.as_written(name, words) if _holds_numbers(column) else None
        readings[name] = _describe(column, numbers, series.texts(name), words)
    return {**_times(series), "series": readings, "skipped": _notes(table.source)}


def _holds_displacements_by_depth(table: Table) -> bool:
    """Whether times head the columns, and the readings under them are lengths."""
    units = (
        setting_for(table.source, DISPLACEMENT) or column.unit for column in dated_across(table)
    )
    is_length = any(unit and measures(respell(unit), LENGTH) for unit in units)
    return is_length and bool(depth_column(table) or elevation_column(table))


def _without_time(table: Table) -> dict[str, Any]:
    table.check_units_setting()
    for column in table.columns.values():
        column.drop_codes()
    readings = {}
    for name, words in _words_let_through(table).items():
        column = table.columns[name]
        numbers = column.as_written(words) if _holds_numbers(column) else None
        readings[name] = _describe(column, numbers, column.texts(), words)
    return {"time": None, "series": readings, "skipped": _notes(table.source)}


def _notes(source: Source) -> list[str]:
    return [*source.skipped, *source.assumptions]


def _words_let_through(table: Columns) -> dict[str, set[str]]:
    """For each column, the words among its numbers that are shown rather than refused.

    Nobody has asked for a column yet, so one with text in it is no reason to refuse the others.
    """
    numeric = [column for column in table.columns.values() if _holds_numbers(column)]
    any_is_sound = any(not column.words(_SWITCH) for column in numeric)
    words = {name: set(_SWITCH) for name in table.names}
    for column in numeric:
        if any_is_sound and (rows := column.words(_SWITCH)):
            words[column.name] |= {fold(column.cells[row]) for row in rows}
            cell = column.cells[rows[0]]
            fault = (
                "is a formula that the workbook has not calculated"
                if isinstance(cell, Uncomputed)
                else "is not a number"
            )
            table.source.note(
                f"{quote(column.name)}: {quote(cell)} {fault}, so the column cannot be used",
                [column.lines[row] for row in rows],
            )
    return words


def _holds_numbers(column: Column) -> bool:
    """Whether the column is meant for numbers, unlike remarks with a figure here and there."""
    if column.look is not Look.NUMBER or column.unit:
        return column.look in (Look.NUMBER, Look.GAP) or (
            column.look is Look.TEXT and column.unit is not None
        )
    looks = [look(cell) for cell in column.cells[:200] if fold(cell) not in _SWITCH]
    return looks.count(Look.NUMBER) >= looks.count(Look.TEXT)


def _times(timed: Timed) -> dict[str, Any]:
    if timed.dates is not None:
        return {"time": np.datetime_as_string(timed.dates).tolist()}
    return {"time": None, "elapsed_d": _listed(timed.seconds_since(None) / DAY)}


def _describe(
    column: Column, numbers: Array | None, texts: list[str], words: set[str]
) -> dict[str, Any]:
    if numbers is None:
        return {"unit": None, "values": [text or None for text in texts]}
    unit, scale, offset = _reported(column.unit)
    values: list[float | str | None] = list(_listed(numbers * scale + offset))
    for row in np.flatnonzero(np.isnan(numbers)).tolist():
        if (word := fold(texts[row])) and word in words:
            values[row] = word if word in _SWITCH else texts[row]
    return {"unit": unit, "values": values}


def _reported(unit: str | None) -> tuple[str | None, float, float]:
    for kind in _REPORTED if unit else ():
        try:
            return kind.unit, *conversion(respell(unit or ""), kind)
        except UnitError:
            continue
    return unit, 1.0, 0.0


def _listed(values: Array) -> list[float | None]:
    """Twelve digits keep all that was measured, and drop the noise of converting units."""
    return [None if math.isnan(value) else float(f"{value:.12g}") for value in values.tolist()]
