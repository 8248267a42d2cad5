"""Where the named edges of a case run, as far as its shapes tell before it is meshed."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import shapely

from fem_heave.arrays import Array
from fem_heave.case import Case
from fem_heave.case.geometry.shapes import Outline
from fem_heave.case.schema import SIDES

# A circle is followed in this many chords, where only its place counts.
_CHORDS = 64
_ROUNDING = 1e-9  # m


def _outline_of(case: Case, edge: str) -> Outline | None:
    outlines = {f"{each.name}.face": each.outline for each in case.regions}
    outlines |= {
        f"{each.name}.inside": each.hollow.inside for each in case.structures if each.hollow
    }
    return outlines.get(edge)


def _line_of(case: Case, edge: str) -> Array:
    """Its corners, shape (corners, 2)."""
    if edge in SIDES:
        assert case.domain
        (left, right), (bottom, top) = case.domain.x, case.domain.y
        sides = {
            "top": case.domain.top.across(case.domain.x),
            "bottom": [(left, bottom), (right, bottom)],
            "left": [(left, bottom), (left, top)],
            "right": [(right, bottom), (right, top)],
        }
        return np.array(sides[edge], dtype=float)
    if not (outline := _outline_of(case, edge)):
        return np.zeros((0, 2))
    if not outline.radius:
        return np.array([*outline.points, outline.points[0]])
    angles = np.linspace(0, 2 * np.pi, _CHORDS + 1)
    return np.asarray(
        outline.points + outline.radius * np.column_stack([np.cos(angles), np.sin(angles)])
    )


def stretch_ends(case: Case) -> Array:
    """The points at which the mesh needs a node, shape (points, 2)."""
    ends: list[Array] = []
    for stretch in case.stretches.values():
        edge = stretch.part_of or ""
        outline = _outline_of(case, edge)
        for axis, span in stretch.spans:
            for value in span:
                if outline and outline.radius:
                    ends += _on_circle(outline, axis, value)
                else:
                    ends += _on_line(_line_of(case, edge), axis, value)
    return np.unique(np.reshape(ends, (-1, 2)), axis=0)


def _on_circle(circle: Outline, axis: int, value: float) -> Iterator[Array]:
    (centre,) = circle.points
    square = circle.radius**2 - (value - centre[axis]) ** 2
    for sign in (-1, 1) if square > _ROUNDING else ():
        point = centre + sign * np.sqrt(square) * np.ones(2)
        point[axis] = value
        yield point


def _on_line(corners: Array, axis: int, value: float) -> Iterator[Array]:
    """Between its corners."""
    for start, end in pairwise(corners):
        low, high = sorted((start[axis], end[axis]))
        if low + _ROUNDING < value < high - _ROUNDING:
            yield start + (value - start[axis]) / (end[axis] - start[axis]) * (end - start)


def pieces_of(case: Case, name: str) -> Array:
    """The straight pieces of an edge or a stretch, shape (pieces, 2 ends, 2)."""
    given = case.boundary(name)
    corners = _line_of(case, given.part_of or name)
    pieces = np.stack([corners[:-1], corners[1:]], axis=1)
    if len(corners) and given.spans:
        low, high = corners.min(axis=0) - 1, corners.max(axis=0) + 1
        for axis, span in given.spans:
            low[axis], high[axis] = span
        clipped = shapely.intersection(shapely.linestrings(pieces), shapely.box(*low, *high))
        pieces = shapely.get_coordinates(clipped[shapely.length(clipped) > 0]).reshape(-1, 2, 2)
    return pieces


def loaded_stretches(case: Case) -> Iterator[tuple[Array, float]]:
    """The pieces of each stretch that bears a pressure, and their whole length."""
    for name, given in case.boundaries.items():
        if given.part_of and given.is_loaded:
            pieces = pieces_of(case, name)
            yield pieces, np.linalg.norm(pieces[:, 1] - pieces[:, 0], axis=1).sum()
