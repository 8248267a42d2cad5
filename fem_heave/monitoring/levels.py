"""The management levels that apply to a sensor."""

from dataclasses import dataclass

import numpy as np

from fem_heave.arrays import Array, Index
from fem_heave.case import Case
from fem_heave.case.length import endless, finite
from fem_heave.case.site.monitoring import DISPLACEMENT, EARTH_PRESSURE, Target
from fem_heave.monitoring.prediction import Course
from fem_heave.monitoring.readings import Instrument
from fem_heave.results.summary import LEVELS, Peak, Summary, Verdict

NAMES: tuple[str, ...] = ("none", *LEVELS)
# A sensor that moves less than this share of the greatest displacement says little about it.
_TELLING_SHARE = 0.2
# If rigid movement adds no more than this share, a displacement stands for the distortion.
_RIGID_SHARE = 0.1
# Limits on a size, whatever its sign. The columns that read them start with their names.
_EITHER_WAY = ("force", "tilt", "deflection", "total_thrust", "total_moment")
# A sensor's own levels on these, if they lead away from zero, are on a size too.
_TWO_SIDED = (*_EITHER_WAY, "thrust", "moment")
# m. A probe on a slope is typed to the centimetre, and one on a footing stands a little above it.
_ON_EDGE = 0.05
# For each side: the displacement across it, its outward sign, and its place in the mesh's bounds.
_SIDES = {
    "top": ("uy_mm", 1, 1, 1),
    "bottom": ("uy_mm", -1, 0, 1),
    "left": ("ux_mm", -1, 0, 0),
    "right": ("ux_mm", 1, 1, 0),
}


@dataclass(frozen=True)
class Level:
    """A line to draw among the readings."""

    name: str  # first_level, second_level or limit
    value: float  # in the sensor's unit, counted as its readings are
    direction: int  # 1 if it is reached from below, −1 if from above
    limit: str  # what it guards: a key of `allowable`, or "own" for the sensor's own levels


def levels_of(instrument: Instrument, case: Case, summary: Summary, course: Course) -> list[Level]:
    """Limits count from day 0, so what the model had reached at the baseline comes off them."""
    if own := instrument.given.own_levels(instrument.measure):
        rising = 1 if own[-1] > own[0] else -1
        # An inclinometer may lean either way, and a member may bend or turn either way.
        column = instrument.target.quantity.column
        is_two_sided = instrument.depths is not None or column.startswith(_TWO_SIDED)
        ways = (1, -1) if is_two_sided and rising * own[0] > 0 else (1,)
        return [
            Level(name, way * value, way * rising, "own")
            for way in ways
            for name, value in zip(NAMES[1:], own, strict=True)
        ]
    return [
        Level(name, value - course.offset, 1 if values[-1] > 0 else -1, limit)
        for limit, values in _limits(instrument.target, case, summary, course)
        for name, value in zip(LEVELS, values.tolist(), strict=True)
    ]


def _limits(
    target: Target, case: Case, summary: Summary, course: Course
) -> list[tuple[str, Array]]:
    """The limits that cover a target, each with three levels as signed values of that target."""
    if target.table in ("structures", "struts"):
        verdict = getattr(summary.verdict, target.table).get(target.place)
        return _works_limits(target, summary, verdict, course) if verdict else []
    if target.table == "sections":
        return []
    return _edge_limits(target, case, summary, course)


def _works_limits(
    target: Target, summary: Summary, verdict: Verdict, course: Course
) -> list[tuple[str, Array]]:
    quantity = target.quantity
    for name in _EITHER_WAY:
        if quantity.column.startswith(name) and name in verdict.limits:
            levels = quantity.scale * _levels(verdict, name)
            return [(name, way * levels) for way in (1, -1)]
    if quantity.measure is DISPLACEMENT and quantity.column != "gap_mm":
        return _movement_limits(target, summary, verdict, course)
    if quantity.measure is EARTH_PRESSURE and "pressure" in verdict.limits:
        return [("pressure", _levels(verdict, "pressure"))]
    return []


def _edge_limits(
    target: Target, case: Case, summary: Summary, course: Course
) -> list[tuple[str, Array]]:
    """The verdict's levels are for an edge's greatest heave and its greatest settlement.

    A sensor reads less than the greatest, in the proportion that the run shows.
    """
    places, outward = [target.place], 1
    if target.table == "probes":
        places, outward = _edges_under(target, case, summary)
    heave = outward * np.nan_to_num(course.values + course.zero)
    verdicts = [summary.verdict.edges[place] for place in places if place in summary.verdict.edges]
    found = []
    for name, way in (("heave", 1), ("settlement", -1)):
        levels = []
        for verdict in verdicts:
            if limit := verdict.limits.get(name):
                is_greatest = target.column == limit.column
                # A sensor that tells little still cannot read more than the limit allows.
                share = 1 if is_greatest else _telling_share((way * heave).max(), limit.peak) or 1
                levels.append(min(share, 1) * _levels(verdict, name))
        if levels:
            found.append((name, way * outward * np.min(levels, axis=0)))
    return found


def _levels(verdict: Verdict, limit: str) -> Array:
    allowed = verdict.limits[limit].allowed
    return np.array([allowed * verdict.share_of(level) for level in LEVELS])


def _movement_limits(
    target: Target, summary: Summary, verdict: Verdict, course: Course
) -> list[tuple[str, Array]]:
    """The verdict's levels are for a structure's greatest movement.

    A sensor reads less than the greatest, in the proportion that the run shows.
    """
    column = endless(target.quantity.column)
    is_diameter, is_greatest = column.startswith("diameter"), column.endswith("_max_mm")
    read = np.abs(np.nan_to_num(course.values + course.zero)).max()
    greatest = [f"{target.place}.{measure}_max_mm" for measure in ("displacement", "distortion")]
    displacement, distortion = (
        summary.peaks.get(finite(each) if summary.length_m else each, Peak()).max or 0.0
        for each in greatest
    )
    found = []
    if "displacement" in verdict.limits and column != "distortion_max_mm":
        # A sensor that tells little still cannot read more than the limit allows, at each end.
        share = _telling_share(read, displacement) or (2 if is_diameter else 1)
        found.append(
            ("displacement", _levels(verdict, "displacement") * (1 if is_greatest else share))
        )

    is_held = displacement <= (1 + _RIGID_SHARE) * distortion
    reads_distortion = is_diameter or column == "distortion_max_mm" or is_held
    share = 1 if is_greatest else _telling_share(read, distortion)
    for watch in verdict.watches:
        if watch.measure == "distortion" and reads_distortion and share:
            levels = [watch.first_level_mm, watch.second_level_mm, watch.displacement_mm]
            found.append((watch.limit, share * np.array(levels)))
    if not found:
        return []
    limit, _ = min(found, key=lambda each: each[1][-1])
    # Another limit may reach a management level first. The earlier alarm stands.
    tightest = np.min([levels for _, levels in found], axis=0)
    return [(limit, way * tightest) for way in ((1,) if is_greatest else (1, -1))]


def _telling_share(read: float, greatest: float) -> float:
    """Zero if the sensor says little about the greatest movement."""
    return read / greatest if read >= _TELLING_SHARE * greatest > 0 else 0.0


def _edges_under(target: Target, case: Case, summary: Summary) -> tuple[list[str], int]:
    """The side and the stretches whose heave a probe measures, and the sign that makes it outward."""
    at = next(probe.at for probe in case.probes if probe.name == target.place)
    for side, (column, outward, end, axis) in _SIDES.items():
        levels = [summary.mesh.bounds[end][axis]]
        if side == "top" and case.domain:
            levels.append(float(case.domain.top.at(at[0])))
        is_on_side = any(abs(at[axis] - level) < _ON_EDGE for level in levels)
        if column == endless(target.quantity.column) and is_on_side:
            stretches = [
                name
                for name, stretch in case.stretches.items()
                if stretch.part_of == side
                and all(low <= at[way] <= high for way, (low, high) in stretch.spans)
            ]
            return [side, *stretches], outward
    return [], 1


def reached(levels: list[Level], readings: Array) -> Index:
    """For each reading, the place in NAMES of the highest level that it has reached."""
    ranks = np.zeros(len(readings), int)
    for level in levels:
        beyond = level.direction * (readings - level.value) >= -1e-9 * abs(level.value)
        ranks = np.maximum(ranks, NAMES.index(level.name) * beyond)
    return ranks
