"""A larger domain round the same site."""

from typing import Any

import numpy as np

from fem_heave.case import Case
from fem_heave.case.schema import SIDE_PLACES


def far_sides(case: Case) -> list[str]:
    """Those that only stand for ground going on and on. Moving any other would make a different problem."""
    return [side for side in SIDE_PLACES if case.domain and _is_far(case, side)]


def _is_far(case: Case, side: str) -> bool:
    assert case.domain
    edge, (end, axis) = case.boundary(side), SIDE_PLACES[side]
    if side in case.symmetry_sides or edge.head is not None or edge.heat_flux or edge.support == "free":
        return False
    # The top is the ground's surface, unless the section is a plan; an inner radius is a real face.
    if (side == "top" and not (edge.support and case.initial.effective_stress)) or (
        side == "left" and case.axisymmetric
    ):
        return False
    if edge.temperature and len({*edge.temperature.levels, *(level for _, level in case.initial.temperature)}) > 1:
        return False
    extents = [each.outline.bounds for each in case.regions] + [each.outline.bounds for each in case.structures]
    extents += [np.array([each.wall.start, each.wall.end]) for each in case.pipes if each.wall]
    outward, place = 2 * end - 1, case.domain.outline.bounds[end, axis]
    return not any((outward * (extent[:, axis] - place) > -1e-9).any() for extent in extents)


def widened(case: Case, factor: float) -> dict[str, Any]:
    """Overrides that put each far side `factor` times as far from the middle of the pipes."""
    assert case.domain
    bounds = case.domain.outline.bounds
    cold = [np.array([each.wall.start, each.wall.end]) if each.wall else each.centres for each in case.pipes]
    points = np.vstack(cold or [bounds]).clip(*bounds)
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    for side in far_sides(case):
        end, axis = SIDE_PLACES[side]
        bounds[end, axis] = round(middle[axis] + factor * (bounds[end, axis] - middle[axis]), 6)
    overrides: dict[str, Any] = {"domain.x": bounds[:, 0].tolist(), "domain.y": bounds[:, 1].tolist()}
    if case.layers[-1].bottom is not None:
        overrides[f"layers.{len(case.layers)}.bottom"] = None
    return overrides
