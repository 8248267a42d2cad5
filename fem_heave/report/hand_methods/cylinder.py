"""The frozen zone of a run as a cylinder that expands into endless ground."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from fem_heave.arrays import Array
from fem_heave.case.materials.phases import Unfrozen
from fem_heave.estimates.cavity import Ground, growing_front_pressure
from fem_heave.estimates.maxwell import relaxation_time, relaxed_share
from fem_heave.mesh.model import mirrored
from fem_heave.report.hand_methods.frozen_zone import FrozenZone, dug_by
from fem_heave.report.run import Run
from fem_heave.soil.creep import REFERENCE_RATE
from fem_heave.units import DAY

_OPPOSITE = (("left", "right"), ("bottom", "top"))
# Of the longer side of the zone to the shorter, and of the depth of its axis to its radius.
_LONGEST, _SHALLOWEST = 1.5, 2.0


@dataclass(frozen=True)
class Cylinder:
    radius: float
    heave_ratio: float  # the zone's expansion over the area inside its outline
    soil: str
    pressure: float  # Δσf, Pa


def cylinder(run: Run, zone: FrozenZone, output: int) -> Cylinder | str:
    """The estimate, or the words for why there is none."""
    case, expansion = run.case, zone.volumes @ zone.heave_ratio
    if case.analysis.geometry != "plane_strain":
        return "not_plane_strain"
    if dug_by(run, output):
        return "ground_dug"
    if expansion <= 0:
        return "no_expansion"
    spans_model = any({*pair} <= {*zone.sides} for pair in _OPPOSITE)
    if spans_model or set(zone.sides) - set(run.symmetry_sides):
        return "not_surrounded"
    points = _whole_front(run, zone, output)
    expansion *= 2 ** len(zone.sides)
    hull = shapely.MultiPoint(points).convex_hull
    area, perimeter = hull.area, hull.length
    if not area:
        return "not_round"
    # Only a circle encloses so much for its perimeter; a square encloses 0.79 of it.
    sides = np.ptp(points, axis=0)
    if 4 * math.pi * area / perimeter**2 < 0.9 or sides.max() > _LONGEST * sides.min():
        return "not_round"
    walls = [pipes.wall for pipes in run.summary.pipes.values() if pipes.wall]
    if any(wall.closed_day is None or wall.closed_day > run.days[output] for wall in walls):
        return "not_one_body"
    radius = math.sqrt(area / math.pi)
    x, y = (points.min(axis=0) + points.max(axis=0)) / 2
    depth = run.surface_at(x) - y
    if "top" in run.surfaces and depth < _SHALLOWEST * radius:
        return "too_shallow"
    number = int(np.bincount(zone.material, zone.volumes).argmax())
    heave_ratio, soil = expansion / area, case.soils[number].unfrozen
    pressure = ground_pressure(soil, heave_ratio, _time_freezing(run, output))
    if isinstance(pressure, str):
        return pressure
    return Cylinder(radius, heave_ratio, list(case.materials)[number], pressure)


def ground_pressure(soil: Unfrozen, heave_ratio: float, time: float) -> float | str:
    """Δσf on a cylinder that has grown for `time`, or the words for why this soil has no formula."""
    if soil.sekiguchi_ohta:
        return "no_formula_for_clay"
    assert soil.modulus is not None and soil.poisson is not None
    tresca = soil.cohesion if soil.cohesion and not soil.friction_angle else math.inf
    ground = Ground(soil.modulus, soil.poisson, tresca)
    pressure = growing_front_pressure(heave_ratio, ground)
    if (creep := soil.creep) is None:
        return pressure
    # Maxwell ground is stressed most at the start, so it yields then or never.
    if creep.n != 1 or creep.b != 1 or pressure > tresca:
        return "no_formula_for_creep"
    relaxation = relaxation_time(creep.strength, creep.rate or REFERENCE_RATE, ground)
    return pressure * relaxed_share(time, relaxation)


def _time_freezing(run: Run, output: int) -> float:
    """Seconds since the last output at which nothing was frozen."""
    unfrozen = np.flatnonzero(run.history["frozen_area_m2"][:output] == 0)
    return float(DAY * (run.days[output] - run.days[unfrozen.max(initial=0)]))


def _whole_front(run: Run, zone: FrozenZone, output: int) -> Array:
    """Points of the front, with their images in the planes of symmetry that cut the zone."""
    points = np.vstack([np.empty((0, 2)), *run.front_on(run.days[output])])
    for side in zone.sides:
        points = np.vstack([points, mirrored(points, side, run.bounds)])
    return points
