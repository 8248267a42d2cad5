"""Where the sides of the domain and the stretches lie, from a results folder."""

import numpy as np

from fem_heave.arrays import Array
from fem_heave.case.schema import SIDE_PLACES, SIDES
from fem_heave.case.site.boundaries import Boundary
from fem_heave.fem.grid import Grid
from fem_heave.report.run import Run, on_day, points_of

# Of the size of the model. Points are stored in more digits than this.
_ON_SIDE = 1e-7


def edge_segments(run: Run, grid: Grid) -> dict[str, Array]:
    """Each of shape (segments, 2 ends, 2), with the ground on its left. `grid` is that of day 0."""
    case, edges = run.case, run.summary.edges
    outer = grid.points[grid.faces_between(np.ones(len(grid.triangles), bool)).nodes]
    lines = {side: _of_side(run, side, outer) for side in SIDES}
    for name, stretch in case.stretches.items():
        if name in run.names("edges"):
            lines[name] = _of_free_edge(run, name)
        elif stretch.part_of in SIDES:
            lines[name] = _within(lines[stretch.part_of], stretch)
    return {name: segments for name, segments in lines.items() if name in edges}


def _of_side(run: Run, side: str, outer: Array) -> Array:
    domain = run.case.domain
    surface = domain and domain.surface
    if side == "top" and side in run.names("edges") and (surface or not run.has_level_surface):
        return _of_free_edge(run, side)
    if side == "top" and domain and domain.surface:
        corners = domain.surface.across(domain.x)
        return np.stack([corners[1:], corners[:-1]], axis=1)
    bounds, (end, axis) = run.bounds, SIDE_PLACES[side]
    is_on_side = np.abs(outer[..., axis] - bounds[end, axis]) < _ON_SIDE * np.ptp(bounds)
    return np.asarray(outer[is_on_side.all(axis=1)])


def _of_free_edge(run: Run, name: str) -> Array:
    """As it is when it first exists."""
    table = run.results.profile("edges", name)
    if not len(table["time_d"]):
        return np.zeros((0, 2, 2))
    rows = on_day(table, table["time_d"][0])
    points = points_of(rows)
    segments = np.stack([points[:-1], points[1:]], axis=1)
    return np.asarray(segments[np.diff(rows["line"]) == 0])


def _within(segments: Array, stretch: Boundary) -> Array:
    for axis, (low, high) in stretch.spans:
        middles = segments[..., axis].mean(axis=1)
        segments = segments[(low < middles) & (middles < high)]
    return segments
