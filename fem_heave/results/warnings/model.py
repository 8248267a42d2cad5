"""Whether the domain and the mesh suit the ground that froze."""

from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

import numpy as np

from fem_heave.arrays import Array, Mask
from fem_heave.case import Case
from fem_heave.case.geometry.terrain import Profile
from fem_heave.case.schema import SIDE_PLACES
from fem_heave.mesh.outline import ground_surface, symmetry_sides
from fem_heave.mesh.stage import Stage
from fem_heave.results.measure.extremes import Extremes
from fem_heave.results.summary import FrozenExtent, Notice
from fem_heave.results.warnings.notices import notice

# Of an element's pore water. Less is not freezing that anyone would notice.
_LEAST_FREEZING = 1e-3
# Ohrai and others (2009): the room to leave, in depths of the frozen ground.
_ROOM_IN_DEPTHS = {"bottom": 0.5, "left": 2.0, "right": 2.0}
# In a plan section, in widths of the frozen ground. Supports there stiffen the ground by under 5 %.
_ROOM_IN_WIDTHS = 4.0
# Frozen ground that leaves less than these shares of the domain is a column or a specimen.
_SPECIMEN_SIDE_SHARE = 0.05
_SPECIMEN_END_SHARE = 0.2
# With fewer elements across the frozen ground, heave is out by over 5 %.
_FEWEST_ELEMENTS_ACROSS = 6
# A wall has two fronts, and the jagged rim of its elements is a fifth longer than they are.
_RIM_PER_WALL_LENGTH = 2.4
# Elements of the fine zone scatter about `mesh.size` by less than this factor.
_SIZE_SCATTER = 1.5
# °C. Brine is never colder. With a heat rate given, nothing else bounds the temperature.
_COLDEST_BRINE = -60.0
_UNDERSHOOT = 1.0  # K, that a coarse mesh may show


def model_warnings(stage: Stage, extremes: Extremes, finished: bool) -> Iterator[Notice]:
    if extent := frozen_extent(stage, extremes):
        yield from _of_domain(stage.case, extent)
        # The heat's own mesh is fine enough, unless the case makes it coarser.
        if stage.case.mechanical or stage.case.mesh.heat_scale > 1:
            yield from _of_mesh(stage, extremes, finished)
    elif finished and _asks_for_freezing(stage.case):
        yield notice("nothing_froze")
    yield from _of_temperature(stage, extremes)


def _asks_for_freezing(case: Case) -> bool:
    """An element test is loaded, and a check of stability asks for a factor. Neither has pipes."""
    return bool(case.pipes or not (case.pressures or case.analysis.safety_at))


def frozen_extent(stage: Stage, extremes: Extremes) -> FrozenExtent | None:
    if extremes.swept.max() < _LEAST_FREEZING:
        return None
    centres = stage.grid.centroids[_frozen_zone(extremes)]
    (least_x, least_y), (most_x, most_y) = centres.min(axis=0), centres.max(axis=0)
    (left, bottom), (right, top) = stage.mesh.bounds
    room = {
        "top": top - most_y,
        "bottom": least_y - bottom,
        "left": least_x - left,
        "right": right - most_x,
    }
    if (surface := ground_surface(stage.case, stage.mesh)) != Profile.level(top):
        top = float(surface.at(centres[:, 0]).max())
        room["top"] = float((surface.at(centres[:, 0]) - centres[:, 1]).min())
    depth = top - least_y

    spans_width = max(room["left"], room["right"]) < _SPECIMEN_SIDE_SHARE * (right - left)
    spans_height = room["top"] + room["bottom"] < _SPECIMEN_END_SHARE * (top - bottom)
    wanted, mirrors = {}, symmetry_sides(stage.case, stage.mesh)
    is_local = stage.case.mechanical and not spans_width and not spans_height
    if is_local and stage.case.is_plan:
        width = _width_with_images(stage, centres)
        wanted = {side: _ROOM_IN_WIDTHS * width for side in room if side not in mirrors}
    elif is_local:
        held = {edge.whole for edge in stage.edges if edge.support != "free"} - set(mirrors)
        wanted = {side: share * depth for side, share in _ROOM_IN_DEPTHS.items() if side in held}
    return FrozenExtent(
        x=(least_x, most_x), y=(least_y, most_y), depth_m=depth, room_m=room, wanted_m=wanted
    )


def _width_with_images(stage: Stage, points: Array) -> float:
    """The greater extent of some points, with their images in the planes of symmetry."""
    box = np.array([points.min(axis=0), points.max(axis=0)])
    for side in symmetry_sides(stage.case, stage.mesh):
        end, axis = SIDE_PLACES[side]
        box[end, axis] = 2 * stage.mesh.bounds[end, axis] - box[1 - end, axis]
    return float(np.ptp(box, axis=0).max())


def _frozen_zone(extremes: Extremes) -> Mask:
    return np.asarray(extremes.swept >= extremes.swept.max() / 2)


def _of_domain(case: Case, extent: FrozenExtent) -> Iterator[Notice]:
    for side, wanted in extent.wanted_m.items():
        if extent.room_m[side] < wanted:
            code = "shallow_domain" if side == "bottom" and not case.is_plan else "narrow_domain"
            kind = {"variant": "plan"} if case.is_plan else {}
            room = _rounded(extent.room_m[side], 3, ROUND_FLOOR)
            advised = _rounded(wanted, 3, ROUND_CEILING)
            yield notice(code, side=side, room=room, wanted=advised, **kind)


def _rounded(value: float, digits: int, way: str) -> float:
    """To the digits that a message prints, so that a shortfall never reads as enough."""
    return float(Context(digits, way).create_decimal(str(float(value))))


def _of_mesh(stage: Stage, extremes: Extremes, finished: bool) -> Iterator[Notice]:
    grid, zone = stage.grid, _frozen_zone(extremes)
    rim = grid.faces_between(zone, ~zone & stage.soil)
    if len(rim):
        size = float(np.average(grid.sizes[rim.elements], weights=rim.lengths))
        wall_length = rim.lengths.sum() / _RIM_PER_WALL_LENGTH
        elements_across = extremes.swept @ grid.areas / wall_length / size
    else:
        size = 0.0
        elements_across = np.sqrt(zone.sum() / 2)  # as a square of cells of two triangles
    if finished and elements_across < _FEWEST_ELEMENTS_ACROSS:
        wording = {"variant": "fast_growth"} if stage.case.mesh.grows_fast else {}
        yield notice("coarse_mesh", elements=np.floor(10 * elements_across) / 10, **wording)
    if stage.mesh.size and size > _SIZE_SCATTER * stage.mesh.size:
        yield notice("front_left_fine_mesh", size=size)


def _of_temperature(stage: Stage, extremes: Extremes) -> Iterator[Notice]:
    schedules = [pipes.temperature for pipes in stage.case.pipes]
    schedules += [edge.applied_temperature for edge in stage.case.heated_edges]
    given = [level for schedule in schedules if schedule for level in schedule.levels]
    coldest_possible = min(_COLDEST_BRINE, extremes.initial_temperature.min(), *given)
    if extremes.coldest < coldest_possible - _UNDERSHOOT:
        yield notice("too_cold", temperature=extremes.coldest)
