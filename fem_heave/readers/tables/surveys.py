"""Surveys of freeze pipes: one position for each, or a trace down each hole."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from fem_heave.arrays import Array, Index
from fem_heave.readers.tables.source import ReadOptions, Source, quote
from fem_heave.readers.tables.table import Table, read_table
from fem_heave.units import ANGLE, LENGTH

_PIPE = (
    *(
        thing + label
        for label in ("no", "#", "number", "id", "name", "")
        for thing in ("pipe", "hole", "borehole", "well")
    ),
    *("bhid", "管番号", "孔番号", "孔番", "孔名", "no", "number", "id", "番号"),
)
_DEPTH = ("MD", "measured depth", "depth", "along hole", "teufe", "tiefe", "深度", "深さ")
_PLACES = ("x",), ("y",)
_OFFSETS = (
    ("dx", "Δx", "dE", "ΔE", "east offset", "offset east", "E-W", "+E/-W"),
    ("dy", "Δy", "dN", "ΔN", "north offset", "offset north", "N-S", "+N/-S"),
)
# These are offsets in the trace of a hole, but more probably coordinates in a list of pipes.
_COMPASS = ("east", "E", "東"), ("north", "N", "北")
_DIRECTION = (
    ("inclination", "inc", "incl", "neigung", "傾斜角", "傾斜"),
    ("azimuth", "azi", "az", "azm", "azim", "azimut", "bearing", "方位角", "方位"),
)
# Degrees. A hole so far from the section's normal does not cut it as a circle, and more probably
# the column is a dip from the horizontal.
_STEEPEST_INCLINATION = 30
# A hole leaves its design by less than this many metres, plus this share of its depth. Beyond that,
# coordinates have been taken for offsets, or the reverse.
_COLLAR_ERROR, _STEEPEST_DRIFT = 1.0, 0.1
# m. Depths that differ by less are the same one, rounded or converted from feet.
_SAME_DEPTH = 0.005


@dataclass(frozen=True)
class SurveySettings:
    unit: str | None  # of the offsets or coordinates, if the file states none
    depth: float | None  # along the holes, at which their positions are wanted
    north: float | None  # degrees clockwise from the y axis


def read_survey(
    path: Path, options: ReadOptions, settings: SurveySettings, design: Array
) -> tuple[Array, Source]:
    """The pipes as drilled. One that the file does not list stays at its `design` position."""
    table = read_table(path, options)
    source, label, measured = table.source, table.find(*_PIPE), table.find(*_DEPTH)
    offsets, places, direction = (_pair(table, each) for each in (_OFFSETS, _PLACES, _DIRECTION))
    if not (offsets or places) and settings.depth is not None:
        offsets = _pair(table, _COMPASS)
    names = offsets or places or direction
    if label is None or (offsets and places) or not names or (names is direction and not measured):
        raise source.error(
            "must have the columns pipe, x and y; or pipe, dx and dy; or pipe, depth, "
            "inclination and azimuth. Rename them."
        )
    numbers = _pipe_numbers(table, label, len(design))
    if offsets and not settings.unit and not all(map(table.unit, offsets)):
        raise source.error('dx and dy have no unit. Head them like "dx (mm)", or set unit.')
    if measured is None and settings.depth is not None:
        raise source.error('depth: has no effect, since there is no column "depth". Remove it.')
    if places and settings.north is not None:
        raise source.error("north: has no effect, since the file gives x and y. Remove it.")
    if names is direction:
        values = _directions(table, direction)
    else:
        values = np.column_stack([table.numbers(name, LENGTH, settings.unit) for name in names])
        values -= design[numbers - 1] if places else 0
    # One row for each pipe is its position in the section, whatever else the row says.
    is_list = (
        settings.depth is None and names is not direction and len(set(numbers)) == len(numbers)
    )
    depths = table.numbers(measured, LENGTH) if measured and not is_list else np.zeros(len(numbers))
    _check_rows(table, numbers, depths, values)
    if not is_list:
        _check_trace(table, settings, depths, values)
    turn, drilled = np.radians(settings.north or 0.0), design.copy()
    for pipe in np.unique(numbers):
        rows = numbers == pipe
        offset = _at_depth(source, pipe, depths[rows], values[rows], settings.depth or 0.0)
        drilled[pipe - 1] += offset @ [[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]]
    if unused := [name for name in table.names if name not in (label, measured, *names)]:
        source.note(f"not used: {', '.join(map(quote, unused))}")
    _note_oddities(source, numbers, design, drilled)
    return drilled.round(9), source


def _check_trace(table: Table, settings: SurveySettings, depths: Array, values: Array) -> None:
    if settings.depth is None:
        example = f'deviation = {{ file = "{table.path.name}", depth = {depths.max():g} }}'
        raise table.source.error(
            f"is a drilling survey. Give the depth of the section, like {example}."
        )
    drifts = np.hypot(*values.T[:2])
    if len(far := np.flatnonzero(drifts > _COLLAR_ERROR + _STEEPEST_DRIFT * depths)):
        raise table.source.error(
            f"puts a pipe {drifts[far[0]]:.4g} m from its design position. Check the units, and "
            "head offsets dx and dy, or coordinates x and y.",
            table.lines[far[0]],
        )


def _note_oddities(source: Source, numbers: Index, design: Array, drilled: Array) -> None:
    if unlisted := sorted(set(range(1, len(design) + 1)) - set(numbers)):
        lacking = f"{len(unlisted)} of {len(design)} pipes, the first being pipe {unlisted[0]}"
        source.note(f"lacks {lacking}; they stay where they were designed")
    moves = np.hypot(*(drilled - design).T)
    if len(far := np.flatnonzero(moves > KDTree(design).query(design, [2])[0][:, 0])):
        moved = f"moves pipe {far[0] + 1} by {moves[far[0]]:.3g} m, which is more than its spacing"
        source.note(f"{moved}; check the numbers of the pipes, the units and the columns")


def _pair(table: Table, aliases: tuple[tuple[str, ...], ...]) -> list[str]:
    """The two columns, or none."""
    names = [name for each in aliases if (name := table.find(*each))]
    return names if len(names) == 2 else []


def _pipe_numbers(table: Table, column: str, count: int) -> Index:
    """A label may have a prefix, like "FP-07", and may stand only on the first row of its hole."""
    numbers: list[int] = []
    prefixes = set()
    for cell, line in zip(table.texts(column), table.lines, strict=True):
        if not cell and numbers:
            numbers.append(numbers[-1])
            continue
        parts = re.fullmatch(r"(\D*?)[\s_.-]*(\d{1,9})(?:[.,]0*)?", cell)
        prefixes.add(parts and parts[1].casefold())
        if not parts or not 1 <= int(parts[2]) <= count or len(prefixes) > 1 or cell[0] == "-":
            raise table.source.error(
                f"cannot place pipe {quote(cell)}. Number the pipes of one group from 1 to {count}.",
                line,
            )
        numbers.append(int(parts[2]))
    return np.array(numbers)


def _directions(table: Table, names: list[str]) -> Array:
    """The hole's unit tangent on each row, as [east, north, along the design axis]."""
    inclination, azimuth = (table.numbers(name, ANGLE) for name in names)
    if len(steep := np.flatnonzero(np.abs(inclination) > _STEEPEST_INCLINATION)):
        raise table.source.error(
            f"an inclination of {inclination[steep[0]]:g}° is too far from the pipe's design axis. "
            "Give the angle from that axis, which is 0 for a true hole, or give offsets dx and dy.",
            table.lines[steep[0]],
        )
    # A hole that is true has no azimuth.
    tilt, bearing = np.radians(inclination), np.radians(np.where(inclination == 0, 0, azimuth))
    return np.column_stack(
        [np.sin(tilt) * np.sin(bearing), np.sin(tilt) * np.cos(bearing), np.cos(tilt)]
    )


def _check_rows(table: Table, numbers: Index, depths: Array, values: Array) -> None:
    seen = set()
    for line, pipe, depth, row in zip(table.lines, numbers, depths, values, strict=True):
        if (pipe, depth) in seen or not depth >= 0 or np.isnan(row).any():
            raise table.source.error(
                f"cannot place pipe {pipe}. Give each pipe once, or once at each depth from 0 "
                "downwards, with both of its values.",
                line,
            )
        seen.add((pipe, depth))


def _at_depth(source: Source, pipe: int, depths: Array, values: Array, depth: float) -> Array:
    """One pipe's offset. `values` are offsets, or unit tangents with three components."""
    order = np.argsort(depths)
    depths, values = depths[order], values[order]
    if depth > depths[-1] + _SAME_DEPTH:
        raise source.error(
            f"depth: pipe {pipe} is surveyed to {depths[-1]:g} m, but not at {depth:g} m. "
            "Choose a depth that every hole reaches, or remove this pipe's rows."
        )
    is_tangent = values.shape[1] == 3
    # The collar is at its design position, and points as the first station does.
    if depths[0] > 0:
        depths, values = np.append(0, depths), np.vstack([values[0] * is_tangent, values])
    at_depth = np.array([np.interp(depth, depths, each) for each in values.T])
    if not is_tangent:
        return at_depth
    above = depths < depth
    tangents = np.vstack([values[above], at_depth / np.linalg.norm(at_depth)])
    return _minimum_curvature(np.append(depths[above], depth), tangents)[:2]


def _minimum_curvature(depths: Array, tangents: Array) -> Array:
    """The end of a hole that follows a circular arc from each station to the next.

    Each arc adds ΔMD (t₁ + t₂) / 2 · tan(β/2) / (β/2), where β is the angle between its tangents.
    """
    half_angle = np.arcsin(np.linalg.norm(np.diff(tangents, axis=0), axis=1) / 2)
    ratio = np.sinc(half_angle / np.pi) / np.cos(half_angle)
    return np.asarray((np.diff(depths) * ratio) @ (tangents[1:] + tangents[:-1]) / 2)
