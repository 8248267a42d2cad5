"""The management levels that apply to a sensor."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fem_heave.arrays import Array, Index
from fem_heave.case import Case
from fem_heave.case.monitoring import DISPLACEMENT, Target
from fem_heave.monitoring.prediction import Course
from fem_heave.monitoring.readings import Instrument

NAMES = ("none", "first_level", "second_level", "limit")
# A sensor that moves less than this share of the greatest displacement says little about it.
_TELLING_SHARE = 0.2
# For each side of the domain: the displacement across it, its outward sign, and its place in the mesh's bounds.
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


def levels_of(instrument: Instrument, case: Case, summary: dict[str, Any], course: Course) -> list[Level]:
    """Limits count from day 0, so what the model had reached at the baseline comes off them."""
    if own := instrument.given.own_levels(instrument.measure):
        rising = 1 if own[-1] > own[0] else -1
        # An inclinometer may lean either way.
        ways = (1, -1) if instrument.depths is not None and rising * own[0] > 0 else (1,)
        return [
            Level(name, way * value, way * rising, "own")
            for way in ways
            for name, value in zip(NAMES[1:], own, strict=True)
        ]
    verdict, limits = _limits(instrument.target, case, summary, course)
    return [
        Level(name, share * value - course.offset, 1 if value > 0 else -1, limit)
        for limit, value in limits
        for name, share in zip(NAMES[1:], (verdict["first_level"], verdict["second_level"], 1.0), strict=True)
    ]


def _limits(
    target: Target, case: Case, summary: dict[str, Any], course: Course
) -> tuple[dict[str, Any], list[tuple[str, float]]]:
    """The verdict that covers a target, and its limits as signed values of that target."""
    place, outward = _edge_under(target, case, summary) if target.table == "probes" else (target.place, 1)
    verdicts = summary["verdict"].get("edges" if target.table == "probes" else target.table, {})
    if not (verdict := verdicts.get(place)):
        return {}, []
    allowed = {name: limit["allowed"] for name, limit in verdict["limits"].items()}
    if target.table != "structures":
        ways = {"heave": outward, "settlement": -outward}
        return verdict, [(name, way * allowed[name]) for name, way in ways.items() if name in allowed]
    if target.quantity.measure is not DISPLACEMENT:
        return verdict, [("pressure", allowed["pressure"])] if "pressure" in allowed else []
    return verdict, _movement_limits(target, course, verdict, summary["peaks"][f"{place}.displacement_max_mm"]["max"])


def _movement_limits(target: Target, course: Course, verdict: dict[str, Any], most: float) -> list[tuple[str, float]]:
    """The run has turned each limit of a structure into the greatest displacement at which it is reached.

    A sensor reads less than the greatest, in the proportion that the run shows.
    """
    column, watch = target.quantity.column, verdict.get("watch")
    share = np.abs(np.nan_to_num(course.values + course.zero)).max() / most if most else 0.0
    if watch and (column == "displacement_max_mm" or share >= _TELLING_SHARE):
        name, value = watch["limit"], watch["displacement_mm"] * (1 if column == "displacement_max_mm" else share)
    elif direct := verdict["limits"].get("displacement"):
        name, value = "displacement", direct["allowed"] * (2 if column.startswith("diameter") else 1)
    else:
        return []
    return [(name, float(way * value)) for way in ((1,) if column == "displacement_max_mm" else (1, -1)) if value]


def _edge_under(target: Target, case: Case, summary: dict[str, Any]) -> tuple[str, int]:
    """The side whose heave a probe measures, and the sign that makes its reading outward."""
    at, bounds = next(probe.at for probe in case.probes if probe.name == target.place), summary["mesh"]["bounds"]
    for side, (column, outward, end, axis) in _SIDES.items():
        if column == target.quantity.column and abs(at[axis] - bounds[end][axis]) < 1e-3:
            return side, outward
    return "", 1


def reached(levels: list[Level], readings: Array) -> Index:
    """For each reading, the place in NAMES of the highest level that it has reached."""
    ranks = np.zeros(len(readings), int)
    for level in levels:
        beyond = level.direction * (readings - level.value) >= -1e-9 * abs(level.value)
        ranks = np.maximum(ranks, NAMES.index(level.name) * beyond)
    return ranks
