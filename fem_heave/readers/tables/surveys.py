"""Surveys of freeze pipes: one position for each, or a trace down each hole."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fem_heave.arrays import Array, Index
from fem_heave.readers.tables.source import ReadOptions, Source, quote
from fem_heave.readers.tables.table import Table, read_table
from fem_heave.units import ANGLE, LENGTH

_PIPE = (
    *(
        "pipe",
        "pipe no",
        "pipe number",
        "pipe id",
        "hole",
        "hole no",
        "hole id",
        "borehole",
        "bhid",
    ),
    *("well", "no", "number", "id", "管番号", "孔番号", "孔番", "番号"),
)
_DEPTH = ("MD", "measured depth", "depth", "along hole", "teufe", "tiefe", "深度", "深さ")
_PLACES = ("x",), ("y",)
_OFFSETS = (
    ("dx", "Δx", "dE", "ΔE", "east", "E", "east offset", "offset east", "E-W", "+E/-W", "東"),
    ("dy", "Δy", "dN", "ΔN", "north", "N", "north offset", "offset north", "N-S", "+N/-S", "北"),
)
_DIRECTION = (
    ("inclination", "inc", "incl", "neigung", "傾斜角", "傾斜"),
    ("azimuth", "azi", "az", "azm", "azim", "azimut", "bearing", "方位角", "方位"),
)
# Degrees. A hole so far from the section's normal does not cut it as a circle, and more probably
# the column is a dip from the horizontal.
_STEEPEST_INCLINATION = 30
# m. A freeze pipe is never so far from its design, so such numbers are coordinates of a site grid.
_LARGEST_OFFSET = 50
# m. Depths that differ by less are the same one, rounded or converted from feet.
_SAME_DEPTH = 0.005


@dataclass(frozen=True)
class PipeSurvey:
    source: Source
    pipes: Index  # counted from 0
    places: Array  # [x, y] of each, in m
    are_offsets: bool  # from the design, as opposed to coordinates


def read_survey(
    path: Path, options: ReadOptions, unit: str | None, depth: float | None, count: int
) -> PipeSurvey:
    """The positions at a measured `depth`, for a group of `count` pipes.

    `unit` is that of the offsets or coordinates, if the file states none.
    """
    table = read_table(path, options)
    source, label, measured = table.source, table.find(*_PIPE), table.find(*_DEPTH)
    offsets, places, direction = (_pair(table, each) for each in (_OFFSETS, _PLACES, _DIRECTION))
    if label is None or (offsets and places) or not (offsets or places or (direction and measured)):
        raise source.error(
            "must have the columns pipe, x and y; or pipe, dx and dy; or pipe, depth, "
            "inclination and azimuth. Rename them."
        )
    numbers = _pipe_numbers(table, label, count)
    if offsets and not unit and not all(map(table.unit, offsets)):
        raise source.error('dx and dy have no unit. Head them like "dx (mm)", or set unit.')
    if names := offsets or places:
        values = np.column_stack([table.numbers(name, LENGTH, unit) for name in names])
    else:
        values = _directions(table, direction)
    if measured is None and depth is not None:
        raise source.error('depth: has no effect, since there is no column "depth". Remove it.')
    # One row for each pipe is its position in the section, whatever else the row says.
    is_trace = measured and (depth is not None or not names or len(set(numbers)) < len(numbers))
    depths = table.numbers(measured, LENGTH) if measured and is_trace else np.zeros(len(numbers))
    _check_rows(table, numbers, depths, values)
    if is_trace and depth is None:
        raise source.error(
            f"is a survey down to {depths.max():g} m. Give the depth of the section, like "
            f'deviation = {{ file = "{path.name}", depth = {depths.max():g} }}.'
        )
    pipes = np.unique(numbers)
    found = np.array(
        [
            _at_depth(
                source,
                pipe,
                depths[numbers == pipe],
                values[numbers == pipe],
                depth or 0.0,
                bool(places),
            )
            for pipe in pipes
        ]
    )
    if not places and np.abs(found).max() > _LARGEST_OFFSET:
        raise source.error(
            f"moves a pipe by {np.abs(found).max():g} m. Check the units, or head coordinates x and y."
        )
    if unlisted := sorted(set(range(1, count + 1)) - set(pipes)):
        lacking = f"{len(unlisted)} of {count} pipes, the first being pipe {unlisted[0]}"
        source.note(f"lacks {lacking}; they stay where they were designed")
    return PipeSurvey(source, pipes - 1, found, are_offsets=not places)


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


def _at_depth(
    source: Source, pipe: int, depths: Array, values: Array, depth: float, are_coordinates: bool
) -> Array:
    """One pipe's position. `values` are positions, or unit tangents with three components."""
    order = np.argsort(depths)
    depths, values = depths[order], values[order]
    first = depths[0] if are_coordinates else 0.0
    if not first - _SAME_DEPTH <= depth <= depths[-1] + _SAME_DEPTH:
        raise source.error(
            f"depth: pipe {pipe} is surveyed from {first:g} to {depths[-1]:g} m, but not at "
            f"{depth:g} m. Choose a depth that every hole reaches, or remove this pipe's rows."
        )
    is_tangent = values.shape[1] == 3
    if (
        depths[0] > first
    ):  # the collar is at its design position, and points as the first station does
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
