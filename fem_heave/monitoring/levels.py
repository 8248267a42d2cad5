"""The management levels that apply to a sensor."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fem_heave.arrays import Array, Index
from fem_heave.case import Case
from fem_heave.case.monitoring import DISPLACEMENT, Target
from fem_heave.monitoring.readings import Instrument

NAMES = ("none", "first_level", "second_level", "limit")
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


def levels_of(instrument: Instrument, case: Case, summary: dict[str, Any], zero: float) -> list[Level]:
    """Limits count from day 0, so `zero`, what the model had reached at the baseline, comes off them."""
    if own := instrument.given.own_levels(instrument.measure):
        rising = 1 if own[-1] > own[0] else -1
        # An inclinometer may lean either way.
        ways = (1, -1) if instrument.depths is not None and rising * own[0] > 0 else (1,)
        return [
            Level(name, way * value, way * rising, "own")
            for way in ways
            for name, value in zip(NAMES[1:], own, strict=True)
        ]
    verdict, limits = _limits(instrument.target, case, summary)
    return [
        Level(name, share * value - zero, 1 if value > 0 else -1, limit)
        for limit, value in limits
        for name, share in zip(NAMES[1:], (verdict["first_level"], verdict["second_level"], 1.0), strict=True)
    ]


def _limits(target: Target, case: Case, summary: dict[str, Any]) -> tuple[dict[str, Any], list[tuple[str, float]]]:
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
    # The run has turned every limit into the displacement at which it is reached; the least is the one to watch.
    watched = {"displacement": allowed["displacement"]} if "displacement" in allowed else {}
    if watch := verdict.get("watch"):
        watched.setdefault(watch["limit"], watch["displacement_mm"])
    if not watched:
        return verdict, []
    name = min(watched, key=lambda each: watched[each])
    if target.quantity.column == "displacement_max_mm":
        return verdict, [(name, watched[name])]
    value = watched[name]
    if target.quantity.column.startswith("diameter"):
        # A lining that shifts changes its diameter far less than it moves, so the run gives the proportion.
        own, most = summary["peaks"][target.column], summary["peaks"][f"{place}.displacement_max_mm"]["max"]
        value *= max(abs(own["max"] or 0), abs(own["min"] or 0)) / most if most else 0.0
    return verdict, [(name, value), (name, -value)] if value else []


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
