"""A larger domain round the same site."""

from typing import Any

import numpy as np

from fem_heave.arrays import Array
from fem_heave.case import Case
from fem_heave.case.geometry.shapes import SAME_PLACE
from fem_heave.case.schema import SIDE_PLACES
from fem_heave.case.site.pipes import Pipes

# W/m². Three times the continents' mean. A greater flux is a heater, and has its own place.
_MOST_GEOTHERMAL_FLUX = 0.2


def far_sides(case: Case) -> list[str]:
    """Those that only stand for endless ground. Moving any other would change the problem."""
    return [
        side
        for side in SIDE_PLACES
        if case.domain and not _is_real_face(case, side) and not _is_reached(case, side)
    ]


def _is_real_face(case: Case, side: str) -> bool:
    edge = case.boundary(side)
    if side in case.symmetry_sides:
        return True
    stretches = [name for name, each in case.boundaries.items() if each.part_of == side]
    parts = [case.boundary(name) for name in (side, *stretches)]
    if any(part.support == "free" or part.head is not None for part in parts):
        return True
    is_plan = edge.support and case.initial.effective_stress
    if side == "top" and not is_plan:  # the ground's surface
        return True
    if side == "left" and case.axisymmetric:  # the axis, or an inner radius
        return True
    return any(
        case.drives_heat(name) and not _takes_earths_heat(case, name) for name in (side, *stretches)
    )


def _takes_earths_heat(case: Case, name: str) -> bool:
    """A steady geothermal flux is the same at any depth."""
    edge = case.boundary(name)
    if (edge.part_of or name) != "bottom" or not (flux := edge.heat_flux) or case.is_plan:
        return False
    return len(set(flux.values)) == 1 and 0 < flux.values[0] <= _MOST_GEOTHERMAL_FLUX


def _is_reached(case: Case, side: str) -> bool:
    """By a shape, which would have to grow with it."""
    assert case.domain
    end, axis = SIDE_PLACES[side]
    outward = 1 if end else -1
    place = case.domain.outline.bounds[end, axis]
    extents = [region.outline.bounds for region in case.regions]
    extents += [structure.outline.bounds for structure in case.structures]
    extents += [_points_of(pipes) for pipes in case.pipes if pipes.wall]
    return any((outward * (extent[:, axis] - place) > -SAME_PLACE).any() for extent in extents)


def _points_of(pipes: Pipes) -> Array:
    return np.array([pipes.wall.start, pipes.wall.end]) if pipes.wall else pipes.centres


def widened(case: Case, factor: float) -> dict[str, Any]:
    """Overrides that put each far side `factor` times as far from the middle of the work."""
    assert case.domain
    bounds = case.domain.outline.bounds.copy()
    middle = _middle_of_work(case, bounds)
    for side in far_sides(case):
        end, axis = SIDE_PLACES[side]
        distance = bounds[end, axis] - middle[axis]
        bounds[end, axis] = round(middle[axis] + factor * distance, 6)

    x, y = bounds.T.tolist()
    overrides: dict[str, Any] = {"domain.x": x, "domain.y": y}
    if case.layers[-1].bottom is not None:  # the last layer goes on down
        overrides[f"layers.{len(case.layers)}.bottom"] = None
    if _takes_earths_heat(case, "bottom"):
        overrides |= _temperatures_down_to(case, y[0])
    return overrides


def _middle_of_work(case: Case, bounds: Array) -> Array:
    """Of the pipes; or else of the structures; or else on the edges that stay."""
    shapes = [_points_of(pipes) for pipes in case.pipes]
    shapes = shapes or [structure.outline.bounds for structure in case.structures]
    points = np.vstack(shapes or [bounds]).clip(*bounds)
    for side in () if shapes else far_sides(case):
        end, axis = SIDE_PLACES[side]
        points[end, axis] = bounds[1 - end, axis]
    return np.asarray((points.min(axis=0) + points.max(axis=0)) / 2)


def _temperatures_down_to(case: Case, base: float) -> dict[str, Any]:
    """The profile of day 0, with the gradient at the old base carried on down to the new."""
    assert case.domain
    profile = sorted(case.initial.temperature)
    if len(profile) < 2:
        return {}
    (lowest, at_lowest), (above, at_above) = profile[:2]
    is_level_at_base = lowest > case.domain.y[0] + SAME_PLACE
    if is_level_at_base or lowest <= base:
        return {}
    at_base = at_lowest + (at_above - at_lowest) * (base - lowest) / (above - lowest)
    return {"initial.temperature": [[base, at_base], *map(list, profile)]}
